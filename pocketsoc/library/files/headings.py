"""Which of a table's first rows holds its headings."""

import re
from collections.abc import Sequence

from pocketsoc.errors import CommandError
from pocketsoc.library.files.keys import type_under, words_of
from pocketsoc.library.files.records import same_name

_USUAL = re.compile(
    "id|no|date|day|time|name|title|notes?|entry|text|message|comments?|description|mood|tags?|type|kind|category"
    "|what|when|where|who|site|url|service|account|amount|location|place"
)
_LABEL = re.compile(r"\s*(?:#|[^\W\d][^@\n]{0,119})")
_SENTENCE = re.compile(r"(?:\S+\s+){2,}\S+[.!]\s*")


def _evidence(cells: list[str]) -> int:
    """A heading that gives its column a type counts double, since missing it costs most."""
    words = [words_of(cell) for cell in cells if "@" not in cell]
    return sum(2 if type_under(each) and len(each.split()) <= 4 else bool(_USUAL.fullmatch(each)) for each in words)


def _may_be_header(cells: list[str]) -> bool:
    labels = sum(bool(_LABEL.fullmatch(cell)) and not _SENTENCE.fullmatch(cell) for cell in cells)
    return labels == len(cells) or _evidence(cells) >= 2 or (_evidence(cells) == 1 and 2 * labels > len(cells))


def find_header(rows: Sequence[list[str]], names: Sequence[str]) -> int | None:
    """The row with the headings that --field names. Failing that the first wide row, unless a later one fits better."""
    filled = [[cell for cell in row if cell.strip()] for row in rows]
    if names:
        for index, cells in enumerate(filled):
            if all(any(same_name(cell, name) for cell in cells) for name in names):
                return index
        raise CommandError(f"line 1: found no header row with {' and '.join(names)}; check --field")
    width = max(map(len, filled), default=0)
    # A title stands alone in the first column.
    wide = [index for index, row in enumerate(rows) if any(map(str.strip, row[width > 1 :]))]
    first_full = next((index for index in wide if len(filled[index]) == width), None)
    candidates = [
        index
        for index in wide
        if _may_be_header(filled[index]) and (index in {wide[0], first_full} or _evidence(filled[index]) >= 2)
    ]
    return max(candidates, key=lambda index: (_evidence(filled[index]), len(filled[index])), default=None)
