"""The unit in which any file is scanned and written again."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

Locator = Callable[[int, int], list[tuple[int, int]]]


class Role(Enum):
    VALUE = auto()
    NUMBER = auto()
    LABEL = auto()  # a key or heading


class Edit(NamedTuple):
    start: int
    end: int
    text: str


def starting_at(offset: int) -> Locator:
    """For a text that stands in its record as it is."""
    return lambda start, end: [(offset + start, offset + end)]


@dataclass(frozen=True)
class Field:
    """A text to scan. `locate` gives the stretches of the record's source that spell a part of it.

    `name` is its column or key, if it has one, and `parent` the key above that. `quote` goes round a
    placeholder, since one is no JSON number.
    """

    text: str = field(repr=False)
    locate: Locator
    name: str = field(default="", repr=False)
    parent: str = field(default="", repr=False)
    column: int | None = None
    role: Role = Role.VALUE
    quote: str = ""


@dataclass(frozen=True)
class Record:
    """A row, a JSON line or a stretch of a document. A file is its records' sources, end to end.

    `formulas` holds the offset of each cell that a spreadsheet would run.
    """

    line: int
    source: str = field(repr=False)
    fields: Sequence[Field] = ()
    is_data: bool = True
    formulas: Sequence[int] = ()

    def edited(self, edits: Iterable[Edit]) -> str:
        """The source with these edits, and an apostrophe before what is still a formula."""
        by_start = {start: Edit(start, start, "'") for start in self.formulas} | {edit.start: edit for edit in edits}
        pieces, position = [], 0
        for edit in sorted(by_start.values()):
            pieces += [self.source[position : edit.start], edit.text]
            position = edit.end
        return "".join([*pieces, self.source[position:]])


def same_name(first: str, second: str) -> bool:
    return first.strip().casefold() == second.strip().casefold()
