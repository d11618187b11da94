"""A name or secret found once in a run is found again in other fields and files."""

from collections.abc import Iterable

from shared.pii.dictionary import is_common_word
from shared.pii.merge import merge
from shared.pii.normalise import Normalised
from shared.pii.spans import NEVER_SEND, EntityType, Span
from shared.pii.values import ValueIndex, blank_placeholders

_LONGEST, _SHORTEST_NAME, _SHORTEST_SECRET = 100, 4, 6


class KnownValues:
    """Leaves out dictionary words and numbers alone, so that one wrong finding does not spread through an export."""

    def __init__(self) -> None:
        self._index = ValueIndex({})

    def learn(self, text: str, spans: Iterable[Span]) -> None:
        for span in spans:
            value = span.excerpt(text)
            if span.type in NEVER_SEND:
                values = [value] if len(value) >= _SHORTEST_SECRET and not value.isdigit() else []
            elif span.type is EntityType.PERSON:
                values = [part for part in {value, *value.split()} if len(part) >= _SHORTEST_NAME and part[0].isupper()]
            else:
                continue
            for each in values:
                if len(each) <= _LONGEST and not is_common_word(each):
                    self._index.add(each, span.type)

    def added_to(self, text: str, spans: list[Span]) -> list[Span]:
        normalised = Normalised(text)
        again = [normalised.in_original(span) for span in self._index.find(blank_placeholders(normalised.text))]
        return merge([*spans, *(Span(span.start, span.end, span.type, 0) for span in again)]) if again else spans
