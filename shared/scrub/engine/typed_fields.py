"""Let a schema's number, date and other constrained fields hold a token, and give the app the type it asked for.

The API enforces a schema, so a model that could not write "[AGE_1]" in an integer field would invent a number.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from shared.scrub.engine.walker import NAMED_SCHEMAS
from shared.scrub.quantities import read_date, read_number
from shared.scrub.tokens import label_of

Schema = dict[str, Any]
_LABELS = {
    "number": {"AGE", "AMOUNT"},
    "date": {"DATE", "ID"},
    "date-time": {"DATE", "ID"},
    "email": {"EMAIL"},
    "uuid": {"ID"},
    "pattern": {"ID", "PHONE", "EMAIL", "DATE", "URL", "HANDLE"},
    **dict.fromkeys(["uri", "url", "hostname"], frozenset({"URL"})),
    **dict.fromkeys(["ipv4", "ipv6"], frozenset({"IP_ADDRESS"})),
}
_COMBINED = ("anyOf", "oneOf", "allOf")
_NESTED = (*_COMBINED, "items", "prefixItems", "additionalProperties")
_ANNOTATIONS = ("title", "description", "default")
_TOKEN_INSTEAD = "Only if the value was given to you as a placeholder in square brackets: that placeholder"
_TIME = re.compile(r"(.+?)(T\d\d:\d\d.*)?", re.DOTALL)


def hidden_kinds(values: Mapping[str, str]) -> set[str]:
    """The kinds of field for which a request's tokens may be the answer."""
    labels = set(map(label_of, values))
    kinds = {kind for kind, fitting in _LABELS.items() if labels & set(fitting)}
    return kinds | {"number" for value in values.values() if re.fullmatch(r"-?\d+(\.\d+)?", value)}


def widened(schema: Any, kinds: Collection[str]) -> Any:
    """A copy in which each field of these kinds also takes a string."""
    if isinstance(schema, list):
        return [widened(each, kinds) for each in schema]
    if not isinstance(schema, dict):
        return schema
    if (kind := _kind(schema)) in kinds:
        narrow = {key: value for key, value in schema.items() if key not in _ANNOTATIONS}
        hint = _TOKEN_INSTEAD + (", then T and the time" if kind == "date-time" else "")
        kept = {key: value for key, value in schema.items() if key in _ANNOTATIONS}
        return {**kept, "anyOf": [narrow, {"type": "string", "description": hint}]}
    nested = {key: widened(schema[key], kinds) for key in _NESTED if key in schema}
    for key in NAMED_SCHEMAS:
        if isinstance(schema.get(key), dict):
            nested[key] = {name: widened(each, kinds) for name, each in schema[key].items()}
    return schema | nested


def converted(value: Any, schema: Schema) -> Any:
    """Restored JSON with its numbers and dates as `schema` wants them. What cannot be read for certain stays text."""
    return _converted(value, [schema], schema)


def _converted(value: Any, schemas: list[Any], root: Schema) -> Any:
    options = list(_options(schemas, root, set()))
    if isinstance(value, dict):
        return {
            key: _converted(
                each, [o.get("properties", {}).get(key, o.get("additionalProperties")) for o in options], root
            )
            for key, each in value.items()
        }
    if isinstance(value, list):
        return [_converted(each, [_item(o, index) for o in options], root) for index, each in enumerate(value)]
    if not isinstance(value, str) or any("string" in _types(each) and not _kind(each) for each in options):
        return value
    kinds = set(map(_kind, options))
    if "number" in kinds and (number := read_number(value)) is not None:
        return number
    if kinds & {"date", "date-time"} and (parts := _TIME.fullmatch(value)) and (day := read_date(parts[1])):
        return day if "date-time" not in kinds else day + parts[2] if parts[2] else value
    return value


def _item(schema: Schema, index: int) -> Any:
    leading = schema.get("prefixItems", [])
    return leading[index] if index < len(leading) else schema.get("items")


def _options(schemas: list[Any], root: Schema, seen: set[int]) -> Iterator[Schema]:
    """The schemas themselves, and all that they refer to or combine."""
    for schema in schemas:
        if isinstance(schema, dict) and id(schema) not in seen:
            seen.add(id(schema))
            yield schema
            linked = [each for key in _COMBINED for each in schema.get(key, [])]
            if str(schema.get("$ref")).startswith("#"):
                target: Any = root
                for step in schema["$ref"].split("/")[1:]:
                    target = target.get(step) if isinstance(target, dict) else None
                linked.append(target)
            yield from _options(linked, root, seen)


def _types(schema: Schema) -> list[Any]:
    types = schema.get("type")
    return types if isinstance(types, list) else [types]


def _kind(schema: Schema) -> str | None:
    types = _types(schema)
    if "enum" in schema or "const" in schema:
        return None
    if "string" in types:
        return schema["format"] if schema.get("format") in _LABELS else "pattern" if "pattern" in schema else None
    return "number" if "integer" in types or "number" in types else None
