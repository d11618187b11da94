"""What every rule is made of.

Patterns are written for lower-cased, normalised text. Each repeat in them is bounded, or possessive behind a guard
that stops a second start inside it, so that time stays linear.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from shared.pii.spans import EntityType, Span
from shared.pii.values import BLANK

_CLUE = re.compile(r"[a-z]+|[^\w\s]")
_DIGIT = re.compile(r"\d")
_PLAIN_START = re.compile(r"[a-z](?![?*+{])")
DIGIT = "0"
UNSURE = 0.75  # the score of a finding that only its rough shape speaks for


class Text:
    """A normalised text, with what the classifier named in it."""

    def __init__(self, typed: str, named: Sequence[Span] = ()) -> None:
        self.typed = typed
        self.lower = typed.lower()
        self.named = named
        self.clues = set(_CLUE.findall(self.lower))
        if _DIGIT.search(typed):
            self.clues.add(DIGIT)

    @cached_property
    def places(self) -> bytearray:
        """For each character, whether the classifier took it for part of a place."""
        marks = bytearray(len(self.typed))
        for span in self.named:
            if span.type is EntityType.LOCATION:
                marks[span.start : span.end] = b"\1" * (span.end - span.start)
        return marks

    def without(self, stretches: Sequence[tuple[int, int]]) -> "Text":
        """This text with the stretches, which may overlap, blanked out."""
        if not stretches:
            return self
        pieces, position = [], 0
        for start, end in sorted(stretches):
            pieces += [self.typed[position:start], BLANK * (end - max(start, position))]
            position = max(position, end)
        return Text("".join([*pieces, self.typed[position:]]), self.named)

    def before(self, position: int, length: int) -> str:
        return self.lower[max(position - length, 0) : position]

    def after(self, position: int, length: int) -> str:
        return self.lower[position : position + length]


Check = Callable[[Text, re.Match[str]], object]


@dataclass(frozen=True)
class Rule:
    """A pattern whose group `value`, or else whole match, is a finding if `check` agrees.

    It is tried, and compiled, only once a text holds one of `clues`: a word, a symbol or DIGIT for any digit.
    """

    type: EntityType
    pattern: str
    clues: str = DIGIT
    score: float = 0.9
    check: Check | None = None

    @cached_property
    def clue_set(self) -> frozenset[str]:
        return frozenset(re.split(r"[\s|]+", self.clues))

    @cached_property
    def _regex(self) -> re.Pattern[str]:
        return re.compile(self.pattern)

    def find(self, text: Text) -> Iterator[Span]:
        for match in self._regex.finditer(text.lower):
            if self.check is None or self.check(text, match):
                yield Span(*match.span(self._regex.groupindex.get("value", 0)), self.type, self.score)


def apply(rules: Sequence[Rule], text: Text) -> list[Span]:
    return [span for rule in rules if not rule.clue_set.isdisjoint(text.clues) for span in rule.find(text)]


def one_of(words: str) -> str:
    """A pattern for any of these, which are separated by white space. An underscore stands for a space."""
    # Grouped by first letter, since the engine tries alternatives one by one.
    groups: dict[str, list[str]] = defaultdict(list)
    for word in sorted(words.split(), key=len, reverse=True):
        first = word[0] if _PLAIN_START.match(word) else ""
        groups[first].append(word.removeprefix(first).replace("_", " "))
    return "(?:" + "|".join(f"{first}(?:{'|'.join(rests)})" for first, rests in sorted(groups.items())) + ")"


def near(pattern: str, reach: int = 40) -> Check:
    """A check that the pattern stands within `reach` characters of the match."""
    wanted = re.compile(rf"\b(?:{pattern})\b")
    return lambda text, match: wanted.search(text.lower, max(match.start() - reach, 0), match.end() + reach)


def not_near(pattern: str, reach: int = 40) -> Check:
    is_near = near(pattern, reach)
    return lambda text, match: not is_near(text, match)


def digits(value: str) -> str:
    return "".join(_DIGIT.findall(value))
