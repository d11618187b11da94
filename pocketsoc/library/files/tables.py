"""CSV as spreadsheets save it."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from pocketsoc.errors import CommandError
from pocketsoc.library.files.headings import find_header
from pocketsoc.library.files.records import Field, Locator, Record, Role, same_name

_SEPARATORS = ",;\t|"
_SAMPLE_LINES, _TITLE_ROWS = 200, 10
_LONGEST_CELL = 10_000_000
_DECLARATION = re.compile(r'"?sep=([^"\r\n])"?\s*', re.IGNORECASE)
_FORMULA = re.compile(r"[\t\r]|\s*[=+@-]")
# A signed number, perhaps with a unit; or a dash before words, a space or nothing.
_NO_FORMULA = re.compile(r"\s*(?:[+-][$£€]?[\d.,]*(?:[eE][+-]?\d+)?[%°]?(?: ?[^\W\d]+)?(?:\s|\Z)|-+(?:\s|\Z))")
_CALL = re.compile(r"[\w.]\(|\|.*!|^\s*\+.*[=+*/&]", re.DOTALL)


class _Row(NamedTuple):
    line: int
    cells: list[str]
    source: str


def _separator(sample: list[str]) -> str:
    """The separator that gives most rows the same number of cells. A comma in prose seldom does."""

    def fit(separator: str) -> tuple[int, int]:
        rows = csv.reader(sample, delimiter=separator)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        best = max(((count, width) for width, count in widths.items()), default=(0, 0))
        return best if best[0] > 1 or separator == "," or separator in sample[0] else (0, 0)

    return max(_SEPARATORS, key=fit)


def _rows(lines: Iterable[str], separator: str, skipped: int, *, padded: bool) -> Iterator[_Row]:
    read: list[str] = []

    def remembered() -> Iterator[str]:
        for line in lines:
            read.append(line)
            yield line

    reader = csv.reader(remembered(), delimiter=separator, strict=True, skipinitialspace=padded)
    number = skipped + 1
    try:
        for cells in reader:
            yield _Row(number, cells, "".join(read))
            read.clear()
            number = skipped + reader.line_num + 1
    except csv.Error as error:
        cause = (
            "a quoted cell is never closed, or text follows its closing quote; a quote inside a cell is written twice"
        )
        if "limit" in str(error):
            cause = f"a cell is longer than {_LONGEST_CELL:,} characters"
        raise CommandError(f"line {number}: {cause}") from None


def _is_formula(cell: str) -> bool:
    return bool(_FORMULA.match(cell) and (not _NO_FORMULA.match(cell) or _CALL.search(cell)))


def _locators(row: _Row, *, padded: bool) -> Iterator[Locator]:
    position = 0
    for cell in row.cells:
        while padded and row.source.startswith(" ", position):
            position += 1
        is_quoted = row.source.startswith('"', position)
        yield _in_cell(cell, position + is_quoted, is_quoted=is_quoted)
        position += len(cell) + (cell.count('"') + 2) * is_quoted + 1


def _in_cell(cell: str, offset: int, *, is_quoted: bool) -> Locator:
    def place(index: int) -> int:
        return offset + index + (cell.count('"', 0, index) if is_quoted else 0)

    return lambda start, end: [(place(start), place(end))]


def _record(row: _Row, header: _Row, names: Sequence[str], *, padded: bool) -> Record:
    is_below = row.line > header.line
    # Above the headings, a cell's cue is its neighbour: "Password,tulip".
    labels = dict(enumerate(header.cells if is_below else ["", *row.cells] * (row.line < header.line)))
    role = Role.LABEL if row.line == header.line else Role.VALUE
    fields, formulas = [], []
    for index, (cell, locate) in enumerate(zip(row.cells, _locators(row, padded=padded), strict=True)):
        label = labels.get(index, "").strip()
        if cell.strip() and (not names or (is_below and any(same_name(label, name) for name in names))):
            fields.append(Field(cell, locate, label, column=index + 1, role=role))
        if _is_formula(cell):
            formulas.append(locate(0, 0)[0][0])
    return Record(row.line, row.source, fields, is_below and any(map(str.strip, row.cells)), formulas)


def read_table(source: Iterable[str], names: Sequence[str]) -> Iterator[Record]:
    """The cells of these columns, or of all if none is named. Headings are scanned too, in case they are not."""
    csv.field_size_limit(_LONGEST_CELL)
    lines = iter(source)
    sample = list(islice(lines, _SAMPLE_LINES))
    if not sample:
        return
    if declared := _DECLARATION.fullmatch(sample[0]):
        yield Record(1, sample.pop(0), is_data=False)
    separator = declared[1] if declared else _separator([line[:10_000] for line in sample])
    padded = any(f"{separator} " in line for line in sample[:1])
    rows = _rows(chain(sample, lines), separator, skipped=bool(declared), padded=padded)
    first_rows = list(islice(rows, _TITLE_ROWS))
    index = find_header([row.cells for row in first_rows], names)
    header = _Row(0, [], "") if index is None else first_rows[index]
    for row in chain(first_rows, rows):
        yield _record(row, header, names, padded=padded)
