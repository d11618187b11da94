"""The options that `protect` and the proxy share."""

from collections.abc import Collection, Iterable
from functools import lru_cache

from pocketsoc.library.protection.text import known_entities, listed
from shared.pii.detector import Detector
from shared.scrub import KnownEntity, Policy
from shared.scrub.engine.engine import Engine
from shared.scrub.engine.scanner import Scanner


def engine_for(
    known: Iterable[str | KnownEntity],
    ignore: Iterable[str],
    bucket: Collection[str],
    keep: Collection[str],
    allow_unscanned: Iterable[str],
    trust: Iterable[str],
    stand_ins: str,
) -> Engine:
    return Engine(
        _scanner(frozenset(listed("ignore", ignore))),
        known_entities(known),
        Policy(bucket, keep, stand_ins),
        frozenset(listed("allow_unscanned", allow_unscanned)),
        trust=frozenset(listed("trust", trust)),
    )


@lru_cache(maxsize=8)
def _scanner(ignore: frozenset[str]) -> Scanner:
    """Shared, so that protecting a client anew for each person does not mean scanning their history anew."""
    return Scanner(Detector(allow=ignore))
