"""JSON Lines: one object a line."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from pocketsoc.errors import CommandError
from pocketsoc.library.files.records import Field, Record, same_name

_DEEPEST = 100


def is_json_object(line: str) -> bool:
    try:
        return isinstance(json.loads(line), dict)
    except (ValueError, RecursionError):
        return False


def _parse(line: str, number: int) -> dict[str, Any]:
    try:
        value = json.loads(line, strict=False)
    except json.JSONDecodeError as error:
        cause = f"{error.msg.removesuffix(' at')} at column {error.pos + 1}"
        raise CommandError(f"line {number}: not JSON ({cause}); each line must hold one whole object") from None
    except (ValueError, RecursionError):
        raise CommandError(f"line {number}: the JSON is nested too deeply or holds too long a number") from None
    if not isinstance(value, dict):
        raise CommandError(f'line {number}: expected an object such as {{"text": "..."}}')
    return value


def _rewrite(value: Any, name: str, change: Callable[[Field], str], depth: int = 0) -> Any:
    """A copy with every string and whole number passed through `change`; a phone number may be either."""
    if depth > _DEEPEST:
        raise RecursionError
    if isinstance(value, dict):
        return {key: _rewrite(inner, key, change, depth + 1) for key, inner in value.items()}
    if isinstance(value, list):
        return [_rewrite(inner, name, change, depth + 1) for inner in value]
    if type(value) in {str, int} and (changed := change(Field(str(value), name))) != str(value):
        return changed
    return value


def _write(record: dict[str, Any], keys: list[str], texts: Sequence[str]) -> str:
    remaining = iter(texts)
    changed = {key: _rewrite(record[key], key, lambda _: next(remaining)) for key in keys}
    return json.dumps(record | changed, ensure_ascii=False) + "\n"


def _key(record: dict[str, Any], name: str, number: int) -> str:
    key = name if name in record else next((key for key in record if same_name(key, name)), None)
    if key is None:
        raise CommandError(f'line {number}: the object has no "{name}"; name the right key with --field')
    return key


def _fields(record: dict[str, Any], keys: list[str], number: int) -> list[Field]:
    fields: list[Field] = []

    def collect(field: Field) -> str:
        fields.append(field)
        return field.text

    try:
        _rewrite({key: record[key] for key in keys}, "", collect)
    except RecursionError:
        raise CommandError(f"line {number}: the JSON is nested more than {_DEEPEST} levels deep") from None
    return fields


def read_json_lines(lines: Iterable[str], names: Sequence[str]) -> Iterator[Record]:
    """The values under these keys, at any depth, or under all keys if none is named."""
    for number, raw in enumerate(lines, start=1):
        # Files joined end to end have a byte-order mark in the middle, and DOS tools leave Ctrl-Z at the end.
        if line := raw.strip("\ufeff\x1a").strip():
            record = _parse(line, number)
            keys = list(dict.fromkeys(_key(record, name, number) for name in names) or record)
            yield Record(number, _fields(record, keys, number), partial(_write, record, keys))
