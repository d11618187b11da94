"""Plain text and Markdown, in stretches small enough to scan."""

import re
from collections.abc import Iterable, Iterator

from pocketsoc.library.files.records import Field, Record, starting_at

STRETCH = 50_000
LINE_END = re.compile(r"\r\n|\r|\n")
_BREAKS = ("\n\n", "\n\r\n", "\r\r", ".\n", ".\r\n", "\n", ". ", " ")


def _cut(text: str, start: int) -> int:
    """The end of a stretch, at the break least likely to lie inside a value."""
    for mark in _BREAKS:
        if (found := text.rfind(mark, start + STRETCH // 2, start + STRETCH)) >= 0:
            return found + len(mark)
    return start + STRETCH


def _stretches(lines: Iterable[str]) -> Iterator[str]:
    held: list[str] = []
    length = 0
    for line in lines:
        held.append(line)
        length += len(line)
        if length > STRETCH:
            text, start = "".join(held), 0
            while length - start > STRETCH:
                end = _cut(text, start)
                yield text[start:end]
                start = end
            held, length = [text[start:]], length - start
    yield "".join(held)


def read_prose(lines: Iterable[str]) -> Iterator[Record]:
    number = 1
    for stretch in _stretches(lines):
        yield Record(number, stretch, [Field(stretch, starting_at(0))])
        number += len(LINE_END.findall(stretch))
