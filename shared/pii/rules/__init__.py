"""Rules for values that have a shape, one module a subject."""

from collections.abc import Sequence
from typing import NamedTuple

from shared.pii.rules import addresses, ages, amounts, dates, harmless, identifiers, numbers, online, secrets
from shared.pii.rules.base import Text, apply
from shared.pii.spans import Span


class Ruled(NamedTuple):
    """Findings, which may overlap, and the stretches that only look personal."""

    found: list[Span]
    harmless: list[tuple[int, int]]


def apply_rules(text: Text) -> Ruled:
    """The surer rules go first, and the vaguer ones read only what is left, so that a date is not also a phone."""
    found = [*apply(secrets.RULES, text), *apply(online.EMAILS, text)]
    ignored = list(harmless.find(text))
    found += identifiers.find(text.without(ignored))
    text = text.without(_stretches(found))
    found += (links := apply(online.OTHERS, text))
    text = text.without(_stretches(links))
    found += (keys := apply([secrets.RANDOM_STRING], text))
    text = text.without([*_stretches(keys), *ignored])
    found += (shaped := apply((*online.NETWORK_ADDRESSES, *dates.RULES, *amounts.RULES), text))
    text = text.without(_stretches(shaped))
    return Ruled([*found, *numbers.find(text), *ages.find(text), *addresses.find(text)], ignored)


def _stretches(spans: Sequence[Span]) -> list[tuple[int, int]]:
    return [(span.start, span.end) for span in spans]
