"""The texts of a request to Anthropic's Messages API."""

from collections.abc import Iterator, Mapping
from typing import Any

from shared.scrub.engine.walker import Source, Walker

_TOOL_CALLS = {"tool_use", "server_tool_use", "mcp_tool_use"}
_TOOL_DATA = {
    **dict.fromkeys(_TOOL_CALLS, Source.ARGUMENTS),
    "tool_result": Source.DATA,
    "mcp_tool_result": Source.DATA,
}
_TEXT_BLOCKS = {"text", "search_result", "tool_reference", *_TOOL_DATA}
SIGNED_BLOCKS = {"thinking": "signature", "redacted_thinking": "data"}


class MessagesWalker(Walker):
    SCANNED = (
        *("tools", "output_config", "output_format", "system", "messages"),
        *("context_management", "fallbacks", "stop_sequences"),
    )
    SETTINGS = (
        *("model", "max_tokens", "stream", "temperature", "top_p", "top_k", "thinking", "tool_choice", "cache_control"),
        *("service_tier", "speed", "inference_geo", "container", "diagnostics", "billing_policy"),
        *("fallback_credit_token", "anthropic_version", "anthropic_beta"),
    )
    LEFT_OUT = ("metadata",)

    @staticmethod
    def schemas(body: dict[str, Any]) -> Iterator[tuple[str | None, dict[str, Any], str]]:
        yield from ((tool.get("name", ""), tool, "input_schema") for tool in body.get("tools") or [])
        if output := body.get("output_format") or (body.get("output_config") or {}).get("format"):
            yield None, output, "schema"

    def _field(self, name: str, value: Any) -> Any:
        if name == "messages":
            return [self._parts(message, self._author(message)) for message in value]
        if name == "system":
            with self._within(self._trusted("system")):
                return self._content(value)
        return self._tools(value) if name in ("tools", "output_config", "output_format") else self._definition(value)

    def _content(self, content: Any) -> Any:
        if isinstance(content, list | tuple):
            return [self._block(block) for block in content]
        return self._block(content) if isinstance(content, Mapping) else self._data(content)

    def _block(self, block: Mapping[str, Any]) -> Any:
        kind = block.get("type")
        if kind in _TEXT_BLOCKS:
            return self._parts(block, _TOOL_DATA.get(kind))
        if kind == "document" and block["source"].get("type") in ("text", "content"):
            rest = self._parts({name: value for name, value in block.items() if name != "source"})
            return {**rest, "source": self._parts(block["source"])}
        # Claude wrote these from scrubbed text, and checks that they come back unchanged.
        if kind == "fallback" or (kind in SIGNED_BLOCKS and block.get(SIGNED_BLOCKS[kind])):
            return block
        self._require_allowed(kind, "content block")
        return {**block, **{name: self._data(block[name]) for name in ("title", "context") if name in block}}

    def _parts(self, parent: Mapping[str, Any], source: Source | None = None) -> dict[str, Any]:
        with self._within(source):
            return {name: self._part(name, value, parent.get("type")) for name, value in parent.items()}

    def _part(self, name: str, value: Any, kind: str | None) -> Any:
        if name == "content":
            return self._content(value)
        if name in ("text", "data") or (name == "name" and kind not in _TOOL_CALLS):
            return self._data(value)
        return self._definition(value, name)
