"""Everything to hide in a set of texts: what was found in one of them is hidden in all."""

from collections.abc import Iterable, Iterator, Sequence

from shared.pii.merge import merge
from shared.pii.normalise import Normalised, fold
from shared.pii.recurrence import is_ambiguous
from shared.pii.spans import NEVER_SEND, EntityType, Span
from shared.pii.values import ValueIndex, blank_placeholders
from shared.scrub.rewritten import token_lookalikes
from shared.scrub.scrub_map import KnownEntity

_LONGEST_VALUE = 200  # bounds the work at each word
_SHORTEST_QUANTITY = 5  # "five" is an age in one text and a count in the next
_LONGEST_NAME_WORDS = 5
_DETERMINERS = {"a", "the", "my", "our", "your", "his", "her", "their", "that", "this"}
_QUANTITIES = {EntityType.AGE, EntityType.AMOUNT, EntityType.DATE}


class Mentions:
    def __init__(self, known: Iterable[KnownEntity], found: Iterable[tuple[int, str, EntityType]]) -> None:
        """`found` holds the index of a text, a value found there and its type, in the order of the texts."""
        self._first_found: dict[str, int] = {}
        recurring: dict[str, EntityType] = {}
        named: dict[str, EntityType] = {}
        for entity in known:
            for name in entity.names:
                _add(named, name, entity.type)
        for index, value, kind in [*((0, *each) for each in named.items()), *found]:
            for form in _forms(value, kind):
                self._first_found.setdefault(form, index)
                _add(recurring, form, kind)
        self._known, self._recurring = ValueIndex(named), ValueIndex(recurring)

    def find(self, text: str, findings: Iterable[Span]) -> list[Span]:
        """The findings, known and recurring values, and whatever looks like a token. Sorted, never overlapping."""
        tokens = (Span(*stretch, EntityType.HANDLE, 0) for stretch in token_lookalikes(text))
        return merge([*findings, *self.occurrences(text), *tokens])

    def occurrences(self, text: str) -> Iterator[Span]:
        """Where the known and recurring values stand. The spans may overlap."""
        normalised = Normalised(text)
        plain = blank_placeholders(normalised.text)
        # The scores settle the type of one stretch: the caller's word, the detector's, then ours.
        yield from (_scored(normalised.in_original(span), 2) for span in self._known.find(plain))
        for span in self._recurring.find(plain):
            if span.type in NEVER_SEND or not is_ambiguous(span.excerpt(plain)):
                yield _scored(normalised.in_original(span), 0)

    def found_by(self, index: int, value: str) -> bool:
        """False for a value that only a later text gave away."""
        return self._first_found.get(fold(value), index) <= index


def _scored(span: Span, score: float) -> Span:
    return Span(span.start, span.end, span.type, score)


def _add(values: dict[str, EntityType], value: str, kind: EntityType) -> None:
    if value not in values or kind in NEVER_SEND:
        values[value] = kind


def _forms(value: str, kind: EntityType) -> Sequence[str]:
    folded = fold(value)
    if not 0 < len(folded) <= _LONGEST_VALUE or (kind in _QUANTITIES and len(folded) < _SHORTEST_QUANTITY):
        return []
    return [folded, *_name_parts(value)] if kind is EntityType.PERSON else [folded]


def _name_parts(value: str) -> Iterator[str]:
    """Of a description, such as "the only vet on the island", only a word with a capital can be a name."""
    words = value.split()
    if len(words) > _LONGEST_NAME_WORDS or (len(words) > 1 and fold(words[0]) in _DETERMINERS):
        words = [word for word in words if word[0].isupper() and fold(word) not in _DETERMINERS]
    return (part for part in map(fold, words) if len(part) > 2 and part[-1].isalpha())
