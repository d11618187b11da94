"""Visit every text of a Messages request, and refuse the parts that are not understood."""

import json
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from shared.scrub.engine.errors import ProtectionError

# The order in which the API reads a prompt, so that tokens keep their numbers as a conversation grows.
_PROMPT = ("tools", "output_config", "output_format", "system", "messages")
_SETTINGS = {
    *("model", "max_tokens", "stream", "temperature", "top_p", "top_k", "thinking", "tool_choice", "cache_control"),
    *("service_tier", "speed", "inference_geo", "container", "diagnostics", "billing_policy"),
    *("fallback_credit_token", "anthropic_version", "anthropic_beta"),
}
_DEFINITIONS = {"tools", "output_config", "output_format", "context_management", "fallbacks", "stop_sequences"}
# Protocol words and ids, which the API would reject if they were changed.
_STRUCTURE = {
    *("type", "role", "id", "name", "tool_use_id", "tool_name", "toolset_name", "server_name", "mcp_server_name"),
    *("status", "media_type", "encrypted_index", "file_id", "allowed_callers", "effort"),
    *("required", "format", "pattern", "$ref", "$schema", "propertyName", "exclude_tools", "clear_tool_inputs"),
    *("allowed_domains", "blocked_domains", "model", "speed", "display"),
}
_SAMPLES = {"input", "input_examples", "examples", "default", "enum", "const"}
_NAMED_SCHEMAS = {"properties", "patternProperties", "$defs", "definitions"}
_TOOL_CALLS = {"tool_use", "server_tool_use", "mcp_tool_use"}
_TEXT_BLOCKS = {"text", "tool_result", "mcp_tool_result", "search_result", "tool_reference", *_TOOL_CALLS}
_SIGNED_BLOCKS = {"thinking": "signature", "redacted_thinking": "data"}
# Only these are named in an error: any other word could be a person's.
_NAMEABLE = re.compile(
    r"image|document|thinking|container_upload|compaction|user_location|mcp_servers|mcp_tool_listing|browser_state"
    r"|tool_addition|tool_removal|(web_search|web_fetch|advisor|tool_search|(bash_|text_editor_)?code_execution)_tool_result"
)


class RequestWalker:
    """Builds a copy of a body, each text replaced by `visit(name, text)`. `name` is its JSON key, or empty."""

    def __init__(self, visit: Callable[[str, str], str], unscanned: Collection[str]) -> None:
        self._visit, self._unscanned = visit, unscanned

    def body(self, body: Mapping[str, Any]) -> dict[str, Any]:
        walked = dict(body)
        for name in sorted(body, key=lambda name: _PROMPT.index(name) if name in _PROMPT else len(_PROMPT)):
            value = body[name]
            if name in ("system", "messages"):
                walked[name] = self._content(value) if name == "system" else [self._parts(each) for each in value]
            elif name in _DEFINITIONS:
                walked[name] = self._definition(value)
            elif name == "metadata" and name not in self._unscanned:
                del walked[name]  # its one field is a user id, which no detector would know for one
            elif name not in _SETTINGS and value is not None:
                self._require_allowed(name, "request field")
        return walked

    def _content(self, content: Any) -> Any:
        if isinstance(content, list | tuple):
            return [self._block(block) for block in content]
        return self._block(content) if isinstance(content, Mapping) else self._data(content)

    def _block(self, block: Mapping[str, Any]) -> Any:
        kind = block.get("type")
        if kind in _TEXT_BLOCKS:
            return self._parts(block)
        if kind == "document" and block["source"].get("type") in ("text", "content"):
            rest = self._parts({name: value for name, value in block.items() if name != "source"})
            return {**rest, "source": self._parts(block["source"])}
        # Claude wrote these from scrubbed text, and checks that they come back unchanged.
        if kind == "fallback" or (kind in _SIGNED_BLOCKS and block.get(_SIGNED_BLOCKS[kind])):
            return block
        self._require_allowed(kind, "content block")
        return {**block, **{name: self._data(block[name]) for name in ("title", "context") if name in block}}

    def _parts(self, parent: Mapping[str, Any]) -> dict[str, Any]:
        return {name: self._part(name, value, parent.get("type")) for name, value in parent.items()}

    def _part(self, name: str, value: Any, kind: str | None) -> Any:
        if name == "content":
            return self._content(value)
        if name in ("text", "data") or (name == "name" and kind not in _TOOL_CALLS):
            return self._data(value)
        return self._definition(value, name)

    def _definition(self, value: Any, name: str = "") -> Any:
        """Protocol objects and JSON schemas: their keys and numbers are structure, their prose and samples are not."""
        if name in _SAMPLES:
            return self._data(value)
        if isinstance(value, Mapping):
            if name == "user_location":
                self._require_allowed(name, "tool setting")
            if name in ("cache_control", "caller", "user_location"):
                return value
            return {key: self._definition(each, "" if name in _NAMED_SCHEMAS else key) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return [self._definition(each, name) for each in value]
        if isinstance(value, str):
            return value if name in _STRUCTURE else self._visit("", value)
        return value if isinstance(value, int | float) else self._data(value)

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
        if parsed is None:
            return self._visit(name, text)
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
