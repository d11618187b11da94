"""A text built from parts of another, which remembers where each part came from."""

from bisect import bisect_right
from typing import NamedTuple


class _Part(NamedTuple):
    start: int
    end: int
    is_copy: bool


class Rewritten:
    """Build it with `copy`, `put` and `pad`, then read `text`. Offsets given to them are in `source`."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._texts: list[str] = []
        self._starts: list[int] = []
        self._parts: list[_Part | None] = []
        self._length = 0

    @property
    def text(self) -> str:
        return "".join(self._texts)

    def copy(self, start: int, end: int) -> None:
        self._add(self.source[start:end], _Part(start, end, is_copy=True))

    def put(self, text: str, start: int, end: int) -> None:
        """Add what this stretch of the source stands for, such as the letter of an escape."""
        self._add(text, _Part(start, end, is_copy=False))

    def pad(self, text: str) -> None:
        """Add text that has no source."""
        self._add(text, None)

    def _add(self, text: str, part: _Part | None) -> None:
        if text or (part and not part.is_copy):
            self._texts.append(text)
            self._starts.append(self._length)
            self._parts.append(part)
            self._length += len(text)

    def sources(self, start: int, end: int) -> list[tuple[int, int]]:
        """The stretches of the source behind a stretch of the text: several, if something was left out inside it."""
        stretches: list[tuple[int, int]] = []
        for index in range(bisect_right(self._starts, start) - 1, bisect_right(self._starts, end - 1)):
            if not (part := self._parts[index]):
                continue
            first, last = part.start, part.end
            if part.is_copy:
                shift = part.start - self._starts[index]
                first, last = max(first, start + shift), min(last, end + shift)
            if stretches and stretches[-1][1] == first:
                first = stretches.pop()[0]
            stretches.append((first, last))
        return stretches
