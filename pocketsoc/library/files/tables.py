"""CSV as spreadsheets save it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice

from pocketsoc.errors import CommandError
from pocketsoc.library.files.records import Field, Record, same_name

_SEPARATORS = ",;\t|"
_SAMPLE_LINES, _TITLE_ROWS = 200, 10
_LONGEST_CELL = 10_000_000
_DECLARATION = re.compile(r'"?sep=([^"\r\n])"?\s*', re.IGNORECASE)
_HEADING = re.compile(r"\s*[^\W\d][^@.!\n]{0,59}")
_FORMULA = re.compile(r"[\t\r]|\s*[=+@-]")
_PLAIN_NUMBER = re.compile(r"[+-]?[\d.,]*")

_Row = tuple[int, list[str]]


def _separator(sample: list[str]) -> str:
    """The separator that gives most rows the same number of cells. A comma in prose seldom does."""

    def fit(separator: str) -> tuple[int, int]:
        rows = csv.reader(sample, delimiter=separator)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        best = max(((count, width) for width, count in widths.items()), default=(0, 0))
        return best if best[0] > 1 or separator == "," or separator in sample[0] else (0, 0)

    return max(_SEPARATORS, key=fit)


def _rows(lines: Iterable[str], separator: str, skipped: int, *, padded: bool) -> Iterator[_Row]:
    reader = csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=padded)
    number = skipped + 1
    try:
        for cells in reader:
            yield number, cells
            number = skipped + reader.line_num + 1
    except csv.Error as error:
        cause = (
            "a quoted cell is never closed, or text follows its closing quote; a quote inside a cell is written twice"
        )
        if "limit" in str(error):
            cause = f"a cell is longer than {_LONGEST_CELL:,} characters"
        raise CommandError(f"line {number}: {cause}") from None


def _header(first_rows: list[_Row], names: Sequence[str]) -> _Row:
    """The row of headings, which may have a title above it; line 0 if there is none."""
    filled = [(row, [cell for cell in row[1] if cell.strip()]) for row in first_rows]
    if names:
        for row, cells in filled:
            if all(any(same_name(cell, name) for cell in cells) for name in names):
                return row
        raise CommandError(f"line 1: found no header row with {' and '.join(names)}; check --field")
    width = min(max((len(cells) for _, cells in filled), default=1), 2)
    for row, cells in filled:
        if len(cells) >= max(width, 1):
            return row if all(_HEADING.fullmatch(cell) for cell in cells) else (0, [])
    return 0, []


def _as_text(cell: str) -> str:
    """Stop a spreadsheet from running the cell as a formula."""
    return f"'{cell}" if _FORMULA.match(cell) and not _PLAIN_NUMBER.fullmatch(cell) else cell


def _write(cells: list[str], columns: list[int], separator: str, line_end: str, texts: Sequence[str]) -> str:
    changed = dict(zip(columns, texts, strict=True))
    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerow(_as_text(changed.get(i, cell)) for i, cell in enumerate(cells))
    return out.getvalue().removesuffix("\r\n") + line_end


def read_table(source: Iterable[str], names: Sequence[str]) -> Iterator[Record]:
    """The cells of these columns, or of all if none is named. Headings are scanned too, in case they are not."""
    csv.field_size_limit(_LONGEST_CELL)
    lines = iter(source)
    sample = list(islice(lines, _SAMPLE_LINES))
    if not sample:
        return
    line_end = "\r\n" if sample[0].endswith("\r\n") else "\n"
    if declared := _DECLARATION.fullmatch(sample[0]):
        yield Record(1, [], lambda _: f"sep={declared[1]}{line_end}", is_data=False)
        del sample[0]
    separator = declared[1] if declared else _separator([line[:10_000] for line in sample])
    padded = any(f"{separator} " in line for line in sample[:1])
    rows = _rows(chain(sample, lines), separator, skipped=bool(declared), padded=padded)
    first_rows = list(islice(rows, _TITLE_ROWS))
    header_line, headings = _header(first_rows, names)
    for number, cells in chain(first_rows, rows):
        labels = dict(enumerate(headings)) if number > header_line else {}
        columns = [
            index
            for index, cell in enumerate(cells)
            if cell.strip() and (not names or any(same_name(labels.get(index, ""), name) for name in names))
        ]
        fields = [Field(cells[index], labels.get(index, "").strip(), index + 1) for index in columns]
        is_data = number > header_line and any(map(str.strip, cells))
        yield Record(number, fields, partial(_write, cells, columns, separator, line_end), is_data)
