"""Scan, scrub and rehydrate plain strings."""

from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

from shared.pii.detector import Detector
from shared.pii.spans import EntityType, Span
from shared.scrub import KnownEntity, Policy, Scrubbed, ScrubMap, rehydrate
from shared.scrub import scrub as scrub_findings

__all__ = ["EntityType", "KnownEntity", "ScrubMap", "Scrubbed", "Span", "rehydrate", "scan", "scrub"]

_T = TypeVar("_T")


def scan(text: str, *, ignore: Iterable[str] = ()) -> list[Span]:
    """Where the personal data is: sorted spans that count code points. Values in `ignore` are not reported."""
    if not isinstance(text, str):
        raise TypeError("text must be a string; decode bytes first")
    return Detector(allow=listed("ignore", ignore)).scan(text)


def scrub(
    texts: str | Iterable[str],
    scrub_map: ScrubMap | None = None,
    *,
    known: Iterable[str | KnownEntity] = (),
    ignore: Iterable[str] = (),
    bucket: Collection[str] = (),
    keep: Collection[str] = (),
    stand_ins: str = "tokens",
) -> Scrubbed:
    """Swap identifiers for tokens and drop never-send values. Pass the last turn's map to keep its tokens."""
    policy, entities = Policy(bucket, keep, stand_ins), known_entities(known)
    texts = [texts] if isinstance(texts, str) else list(texts)
    if not all(isinstance(text, str) for text in texts):
        raise TypeError("texts must be a string or a list of strings; decode bytes first")
    if not isinstance(scrub_map, ScrubMap | None):
        raise TypeError("scrub_map must be a ScrubMap; open a stored one with ScrubMap.from_json")
    findings = Detector(allow=listed("ignore", ignore)).scan_many(texts)
    return scrub_findings(texts, findings, scrub_map, known=entities, policy=policy)


def known_entities(known: Iterable[str | KnownEntity]) -> list[KnownEntity]:
    return [each if isinstance(each, KnownEntity) else KnownEntity(each) for each in listed("known", known)]


def listed(option: str, values: Iterable[_T]) -> list[_T]:
    """A string would pass for a list of its letters, and a dict for its keys."""
    if isinstance(values, str | Mapping):
        raise TypeError(f"{option} takes a list")
    return list(values)
