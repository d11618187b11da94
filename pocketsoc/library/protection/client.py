"""The one line that protects an Anthropic client."""

from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import Any, TypeVar, cast

from pocketsoc.library.protection.text import known_entities, listed
from shared.pii.detector import Detector
from shared.scrub import KnownEntity, Policy
from shared.scrub.engine.engine import Engine
from shared.scrub.engine.scanner import Scanner

try:
    from pocketsoc.library.protection.middleware import Protection
except ImportError as error:
    raise ImportError("pocketsoc.protect needs the Anthropic SDK: pip install 'anthropic>=2.23'") from error

_Client = TypeVar("_Client")


def protect(
    client: _Client,
    *,
    known: Iterable[str | KnownEntity] = (),
    ignore: Iterable[str] = (),
    bucket: Collection[str] = (),
    keep: Collection[str] = (),
    allow_unscanned: Iterable[str] = (),
) -> _Client:
    """A copy of an `anthropic` client, sync or async, that scrubs what it sends and restores what it receives.

    `client` itself is not changed. Protecting a protected client replaces its options.
    """
    sdk: Any = client
    if isinstance(client, type) or not hasattr(client, "with_middleware"):
        raise TypeError("protect takes a client of the anthropic package, such as anthropic.Anthropic()")
    engine = Engine(
        _scanner(frozenset(listed("ignore", ignore))),
        known_entities(known),
        Policy(bucket, keep),
        frozenset(listed("allow_unscanned", allow_unscanned)),
    )
    # Last in the chain, so that whatever the client's own middleware adds is scanned too.
    middleware = [*(each for each in sdk.middleware if not isinstance(each, Protection)), Protection(engine)]
    # Spans are recorded outside the chain, where the text is real.
    telemetry = sdk.open_telemetry
    telemetry["traces"]["content_mode"] = "metadata_only"
    return cast(_Client, sdk.with_options(middleware=middleware, open_telemetry=telemetry))


@lru_cache(maxsize=8)
def _scanner(ignore: frozenset[str]) -> Scanner:
    """Shared, so that protecting a client anew for each person does not mean scanning their history anew."""
    return Scanner(Detector(allow=ignore))
