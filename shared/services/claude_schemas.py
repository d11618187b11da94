"""JSON schemas in the subset that Claude's structured output accepts."""

from functools import cache
from typing import Any

from pydantic import BaseModel

Schema = dict[str, Any]
_FORMATS = ("date-time", "time", "date", "duration", "email", "hostname", "uri", "ipv4", "ipv6", "uuid")
_ACCEPTED = ("$ref", "type", "enum", "const", "title", "description", "required")


@cache
def schema_of(shape: type[BaseModel]) -> Schema:
    return _accepted(shape.model_json_schema())


def _accepted(schema: Schema) -> Schema:
    """A keyword that the API would refuse, such as a length, is put in the description instead."""
    kept: Schema = {}
    described = []
    for keyword, value in schema.items():
        if keyword in ("$defs", "properties"):
            kept[keyword] = {name: _accepted(child) for name, child in value.items()}
        elif keyword == "anyOf":
            kept[keyword] = [_accepted(child) for child in value]
        elif keyword == "items":
            kept[keyword] = _accepted(value)
        elif (
            keyword in _ACCEPTED or (keyword == "format" and value in _FORMATS) or (keyword == "minItems" and value < 2)
        ):
            kept[keyword] = value
        elif keyword != "additionalProperties" and "$ref" not in schema:
            described.append(f"{keyword}: {value}")
    if "enum" in kept or "const" in kept:
        kept.pop("type", None)
    if kept.get("type") == "object":
        kept["additionalProperties"] = False
    if described:
        kept["description"] = "\n\n".join(filter(None, [kept.get("description"), f"{{{', '.join(described)}}}"]))
    return kept


def in_declared_case(value: Any, schema: Schema, root: Schema) -> Any:
    """`value` with each enum member spelt as the schema spells it: Claude may change its letter case."""
    if "$ref" in schema:
        return in_declared_case(value, root["$defs"][schema["$ref"].rpartition("/")[2]], root)
    for option in schema.get("anyOf", ()):
        value = in_declared_case(value, option, root)
    if isinstance(value, dict):
        fields = schema.get("properties", {})
        return {name: in_declared_case(child, fields.get(name, {}), root) for name, child in value.items()}
    if isinstance(value, list):
        return [in_declared_case(child, schema.get("items", {}), root) for child in value]
    members = schema.get("enum", [schema["const"]] if "const" in schema else [])
    if isinstance(value, str) and value not in members:
        return next((member for member in members if str(member).casefold() == value.casefold()), value)
    return value
