"""Where a stored text differs from what its author typed."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated

from shared.core.models import Code
from shared.pii.spans import EntityType
from shared.store.original import Original
from shared.store.padding import Padded
from shared.store.record import Part

Prose = Mapping[str, str | Sequence[str] | None]
"""A record's fields of text, by name."""


class Replacement(Part):
    """A token or a wording in a stored text. Offsets count code points in that text, end excluded."""

    start: int
    end: int
    type: EntityType
    original: Original | None = None
    """Kept only with own words."""
    path: Code = "text"
    """Which of the record's texts it is in, as `texts_by_path` names them."""


# Padded, or the sealed length would tell one type from another.
Replacements = Annotated[tuple[Replacement, ...], Padded(256)]


def texts_by_path(prose: Prose) -> dict[str, str]:
    """Each text under its field's name, or as `documents.0` where the field is a list."""
    return {
        name if isinstance(value, str) else f"{name}.{index}": text
        for name, value in prose.items()
        for index, text in enumerate([value] if isinstance(value, str) else value or ())
    }


def in_shape_of(prose: Prose, by_path: Mapping[str, str]) -> dict[str, str | tuple[str, ...]]:
    """The reverse of `texts_by_path`, with other texts."""
    return {
        name: by_path[name] if isinstance(value, str) else tuple(by_path[f"{name}.{n}"] for n in range(len(value)))
        for name, value in prose.items()
        if value is not None
    }


def splice(text: str, edits: Iterable[tuple[int, int, str]]) -> tuple[str, list[tuple[int, int]]]:
    """Puts each edit's words from its start to its end, and says where they then stand. Edits come in order."""
    pieces, places, position, length = [], [], 0, 0
    for start, end, words in edits:
        pieces += [text[position:start], words]
        length += start - position + len(words)
        places.append((length - len(words), length))
        position = end
    return "".join([*pieces, text[position:]]), places
