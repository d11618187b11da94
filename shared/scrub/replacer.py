"""Search and replace in one pass, with the same result for a whole text as for a stream cut anywhere."""

from collections.abc import Iterator, Sequence
from heapq import merge
from typing import Protocol

Replacement = tuple[int, int, str]
_LOOKBEHIND = 6  # the length of a JSON escape such as \u201c


class Rule(Protocol):
    def replacements(self, text: str, start: int) -> Iterator[Replacement]:
        """The start, end and new text of each match from `start` on, in order."""

    def undecided(self, text: str, start: int) -> int:
        """The first offset at which more text could make or change a match; failing that, the text's length."""


class Replacer:
    """Holds back only an ending that more text could change. Call `flush` after the last chunk."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._rules = rules
        self._passed = self._held = ""

    def feed(self, chunk: str) -> str:
        return "".join(self.pieces(chunk, last=False))

    def flush(self) -> str:
        return self.whole("")

    def whole(self, text: str) -> str:
        return "".join(self.pieces(text, last=True))

    def pieces(self, chunk: str, *, last: bool) -> Iterator[str]:
        text, position = self._passed + self._held + chunk, len(self._passed)
        cut = len(text) if last else self._undecided(text, position)
        for start, end, new in merge(*(rule.replacements(text, position) for rule in self._rules)):
            if start >= cut:
                break
            if start >= position:
                yield text[position:start] + new
                position = end
                cut = cut if end <= cut else self._undecided(text, end)
        self._passed, self._held = "" if last else text[:cut][-_LOOKBEHIND:], text[cut:]
        yield text[position:cut]

    def _undecided(self, text: str, start: int) -> int:
        return min((rule.undecided(text, start) for rule in self._rules), default=len(text))


def word_start(word_characters: str, *, in_json: bool) -> str:
    """A pattern for where a word may begin. In JSON source, the letters of an escape belong to no word."""
    plain = f"(?<![{word_characters}])"
    return rf"(?:{plain}(?!(?<=\\)[bfnrtu])|(?<=\\[bfnrt])|(?<=\\u[0-9a-fA-F]{{4}}))" if in_json else plain
