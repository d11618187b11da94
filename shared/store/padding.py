"""Sealed fields that are not prose. A flag or an enum would show through its length, so each has a fixed width."""

import json
from dataclasses import dataclass
from datetime import datetime
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, TypeAlias, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel

T = TypeVar("T")
_WIDTHS = {NoneType: len("null"), bool: len("false"), int: 20, datetime: len('"2000-01-01T00:00:00.000000+00:00"')}


@dataclass(frozen=True)
class Padded:
    """The field is always stored, even when None, with spaces after its JSON up to a multiple of `width` bytes."""

    width: int | None = None
    """By default, that of the longest value of the field's type."""


Sealed: TypeAlias = Annotated[T, Padded()]
"""For a record's own field: a flag, number, time or enum, a tuple of distinct enums, or a `Part` made of these."""


@cache
def padded_fields(model: type[BaseModel]) -> dict[str, int]:
    """The width of each such field, by its stored name."""
    return {
        field.alias or name: note.width or _longest_json(field.annotation)
        for name, field in model.model_fields.items()
        for note in field.metadata
        if isinstance(note, Padded)
    }


def pad(value: bytes, width: int) -> bytes:
    return value + b" " * (-len(value) % width)


def _longest_json(annotation: Any) -> int:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if annotation in _WIDTHS:
        return _WIDTHS[annotation]
    if origin in (Union, UnionType):
        return max(map(_longest_json, arguments))
    if origin is tuple and arguments[1:] == (...,) and _is(arguments[0], Enum):
        return len(json.dumps([member.value for member in arguments[0]]))
    if _is(annotation, Enum):
        return max(len(json.dumps(member.value)) for member in annotation)
    if _is(annotation, BaseModel):
        fields = annotation.model_fields.items()
        return sum(len(f'"{field.alias or name}": , ') + _longest_json(field.annotation) for name, field in fields)
    raise TypeError(f"{annotation} has no longest value: annotate the field with Padded(width)")


def _is(annotation: Any, kind: type) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, kind)
