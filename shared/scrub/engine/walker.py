"""Visit every text of a request, and refuse the parts that are not understood. Each API has a subclass."""

import json
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from enum import Enum, auto
from typing import Any, ClassVar, NamedTuple

from shared.scrub.engine.errors import ProtectionError
from shared.scrub.engine.opaque_ids import is_cursor

TRUSTABLE = ("system", "tools")
NAMED_SCHEMAS = ("properties", "patternProperties", "$defs", "definitions")
# Protocol words and ids, which the API would reject if they were changed.
_STRUCTURE = {
    *("type", "role", "id", "name", "tool_use_id", "tool_name", "toolset_name", "server_name", "mcp_server_name"),
    *("status", "media_type", "encrypted_index", "file_id", "allowed_callers", "effort", "verbosity", "syntax"),
    *("required", "format", "pattern", "$ref", "$schema", "propertyName", "exclude_tools", "clear_tool_inputs"),
    *("allowed_domains", "blocked_domains", "model", "speed", "display"),
}
_SAMPLES = {"input", "input_examples", "examples", "default", "enum", "const", "parsed_output"}
# Only these are named in an error: any other word could be a person's.
_NAMEABLE = re.compile(
    r"image|document|thinking|container_upload|compaction|user_location|mcp_servers|mcp_tool_listing|browser_state"
    r"|tool_addition|tool_removal|(web_search|web_fetch|advisor|tool_search|(bash_|text_editor_)?code_execution)_tool_result"
    r"|image_url|file|audio|input_(image|file|audio)|prompt|background|context_management|mcp|mcp_call"
    r"|(web_search|file_search|code_interpreter|image_generation|computer|shell|apply_patch)(_call|_preview)?"
)


class Source(Enum):
    PROSE = auto()
    DATA = auto()  # a tool's result, or any text that is JSON
    ARGUMENTS = auto()  # of a tool call, so the model wrote it
    TRUSTED = auto()  # sent as it is


class Text(NamedTuple):
    key: str  # in the app's own JSON; otherwise empty
    text: str
    source: Source


class Walker(ABC):
    """Builds a copy of a body in which each text is replaced by what `visit` returns for it."""

    # In the order in which the API reads a prompt, so that tokens keep their numbers as a conversation grows.
    SCANNED: ClassVar[tuple[str, ...]]
    SETTINGS: ClassVar[Collection[str]]
    # These hold the app's id for a person, which no detector would know for one.
    LEFT_OUT: ClassVar[Collection[str]]

    def __init__(self, visit: Callable[[Text], str], unscanned: Collection[str], trust: Collection[str]) -> None:
        self._visitor, self._unscanned, self._trust = visit, unscanned, trust
        self._source = Source.PROSE

    def body(self, body: Mapping[str, Any]) -> dict[str, Any]:
        walked = {name: value for name, value in body.items() if name not in self.LEFT_OUT or name in self._unscanned}
        for name, value in walked.items():
            if name not in self.SCANNED and name not in self.SETTINGS and value is not None:
                self._require_allowed(name, "request field")
        return walked | {name: self._field(name, body[name]) for name in self.SCANNED if body.get(name) is not None}

    @staticmethod
    @abstractmethod
    def schemas(body: dict[str, Any]) -> Iterator[tuple[str | None, dict[str, Any], str]]:
        """For each tool, and for structured output (None): its name, the object that holds its schema, and the key."""

    @abstractmethod
    def _field(self, name: str, value: Any) -> Any: ...

    @contextmanager
    def _within(self, source: Source | None) -> Iterator[None]:
        outer = self._source
        self._source = source if source and outer is Source.PROSE else outer
        try:
            yield
        finally:
            self._source = outer

    def _trusted(self, part: str) -> Source | None:
        return Source.TRUSTED if part in self._trust else None

    def _author(self, message: Mapping[str, Any]) -> Source | None:
        return self._trusted("system") if message.get("role") in ("system", "developer") else None

    def _visit(self, key: str, text: str) -> str:
        return self._visitor(Text(key, text, self._source))

    def _tools(self, value: Any) -> Any:
        with self._within(self._trusted("tools")):
            return self._definition(value)

    def _definition(self, value: Any, name: str = "") -> Any:
        """Protocol objects and JSON schemas: their keys and numbers are structure, their prose and samples are not."""
        if name in _SAMPLES:
            return self._data(value)
        if isinstance(value, Mapping):
            return self._defined_object(value, name)
        if isinstance(value, list | tuple):
            return [self._definition(each, name) for each in value]
        if isinstance(value, str):
            return value if name in _STRUCTURE else self._visit("", value)
        return value if isinstance(value, int | float) else self._data(value)

    def _defined_object(self, value: Mapping[str, Any], name: str) -> Any:
        if name == "user_location":
            self._require_allowed(name, "tool setting")
        if name in ("cache_control", "caller", "user_location"):
            return value
        if name in NAMED_SCHEMAS:
            self._visitor(Text("", " ".join(value), Source.TRUSTED))  # so that no stand-in is a property's name
        return {key: self._definition(each, "" if name in NAMED_SCHEMAS else key) for key, each in value.items()}

    def _data(self, value: Any, name: str = "") -> Any:
        """The app's own JSON, in which keys and numbers can be personal too."""
        if value is None or isinstance(value, bool):
            return value
        if isinstance(value, str):
            return self._text(value, name)
        if isinstance(value, int | float):
            visited = self._visit(name, str(value))
            return value if visited == str(value) else visited
        if isinstance(value, list | tuple):
            return [self._data(each, name) for each in value]
        if isinstance(value, Mapping):
            return self._object(value)
        raise ProtectionError("unscannable_content", f"A value of type {type(value).__name__} cannot be scanned.")

    def _object(self, value: Mapping[Any, Any]) -> dict[str, Any]:
        walked: dict[str, Any] = {}
        for key, each in value.items():
            visited = self._visit("", str(key))
            # Two dropped or bucketed keys can become one.
            walked[f"{visited} ({len(walked) + 1})" if visited in walked else visited] = self._data(each, str(key))
        return walked

    def _text(self, text: str, name: str) -> str:
        """A tool's result is often `json.dumps` output, whose escapes would hide a name from the detector."""
        parsed = _json_container(text)
        if parsed is None or is_cursor(name):
            return self._visit(name, text)
        with self._within(Source.DATA):
            walked = self._data(parsed, name)
        return text if walked == parsed else json.dumps(walked, ensure_ascii=False)

    def _require_allowed(self, kind: object, what: str) -> None:
        if kind in self._unscanned:
            return
        if isinstance(kind, str) and _NAMEABLE.fullmatch(kind):
            message = f"The {what} {kind!r} cannot be scanned. To send it as it is, pass allow_unscanned=[{kind!r}]."
        else:
            message = f"An unknown {what} cannot be scanned. To send it as it is, name it in allow_unscanned."
        raise ProtectionError("unscannable_content", message)


def _json_container(text: str) -> Any:
    if not text.lstrip().startswith(("{", "[")):
        return None
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError):
        return None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Parsing would lose the first of two equal keys, and its value would go unscanned."""
    if len(parsed := dict(pairs)) != len(pairs):
        raise ValueError
    return parsed
