"""Find given values in a text: for deny lists, known entities and a finding that recurs."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from shared.pii.merge import merge
from shared.pii.normalise import Normalised, fold
from shared.pii.scripts import JOINING
from shared.pii.spans import NEVER_SEND, EntityType, Span

_LABELS = "|".join([*EntityType, "LITERAL", "REMOVED", "REDACTED"])
PLACEHOLDER = re.compile(rf"[\[<](?:{_LABELS})(?:_\d{{1,6}}(?:\.\d{{1,3}})?)?[\]>]", re.IGNORECASE)
_FEW = 16  # So few values are quicker to rule out one by one.
BLANK = "\ufffc"
_TOKEN = re.compile(rf"[^\W_{JOINING}]+|[{JOINING}]+|\s+|.")


@dataclass(slots=True)
class _Node:
    following: dict[str, "_Node"] = field(default_factory=dict, repr=False)
    type: EntityType | None = None


class ValueIndex:
    """A tree of the values' words, so that a search costs the same for one value as for thousands."""

    def __init__(self, values: Mapping[str, EntityType]) -> None:
        self._root = _Node()
        for value, kind in values.items():
            self.add(value, kind)

    def add(self, value: str, kind: EntityType) -> None:
        node = self._root
        for token in _TOKEN.findall(fold(Normalised(value).text)):
            node = node.following.setdefault(token, _Node())
        if node.type not in NEVER_SEND:
            node.type = kind

    def find(self, text: str) -> Iterator[Span]:
        """The longest value that starts at each word of a text that is already normalised."""
        firsts = self._root.following
        if len(firsts) <= _FEW and not any(map(text.casefold().__contains__, firsts)):
            return
        matches = list(_TOKEN.finditer(text))
        tokens = [match[0].casefold().strip() or " " for match in matches]
        for first, token in enumerate(tokens):
            node, last, longest = self._root.following.get(token), first, None
            while node:
                if node.type:
                    longest = Span(matches[first].start(), matches[last].end(), node.type)
                last += 1
                node = node.following.get(tokens[last]) if last < len(tokens) else None
            if longest:
                yield longest


def blank_placeholders(text: str) -> str:
    """The text at the same length, with nothing to find where a placeholder was."""
    return PLACEHOLDER.sub(lambda match: BLANK * len(match[0]), text)


def find_values(text: str, values: Mapping[str, EntityType]) -> list[Span]:
    """Whole-word occurrences of `values` outside placeholders, compared as `fold` does. Sorted, never overlapping."""
    normalised = Normalised(text)
    found = ValueIndex(values).find(blank_placeholders(normalised.text))
    return merge(normalised.in_original(span) for span in found)
