"""The unit in which any file is scanned and written again."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Field:
    """A text to scan. `name` is its column or key, if it has one."""

    text: str = field(repr=False)
    name: str = field(default="", repr=False)
    column: int | None = None


@dataclass(frozen=True)
class Record:
    """A row, a JSON line or a stretch of prose. `write` gives it back with other texts in its fields."""

    line: int
    fields: Sequence[Field]
    write: Callable[[Sequence[str]], str] = "".join
    is_data: bool = True


def same_name(first: str, second: str) -> bool:
    return first.strip().casefold() == second.strip().casefold()
