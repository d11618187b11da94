"""The texts of a request to OpenAI's Chat Completions or Responses API."""

from collections.abc import Iterator, Mapping
from typing import Any

from shared.scrub.engine.errors import ProtectionError
from shared.scrub.engine.walker import Source, Walker

_SETTINGS = (
    *("model", "stream", "stream_options", "temperature", "top_p", "top_logprobs", "tool_choice", "store"),
    *(
        "parallel_tool_calls",
        "service_tier",
        "prompt_cache_retention",
        "prompt_cache_options",
        "moderation",
        "reasoning",
    ),
    # Those of Ollama, vLLM and llama.cpp.
    *("top_k", "min_p", "repetition_penalty", "repeat_penalty", "keep_alive", "think"),
)
_STRUCTURE = {
    *("type", "role", "id", "call_id", "tool_call_id", "status", "phase", "namespace", "caller", "index"),
    *("encrypted_content", "cache_control", "prompt_cache_breakpoint"),
}
_TEXT_PARTS = {"text", "refusal", "input_text", "output_text", "summary_text", "reasoning_text"}
_ITEMS: dict[str | None, Source | None] = {
    None: None,
    **dict.fromkeys(["message", "reasoning", "item_reference"]),
    **dict.fromkeys(["function_call", "custom_tool_call"], Source.ARGUMENTS),
    **dict.fromkeys(["function_call_output", "custom_tool_call_output"], Source.DATA),
}


class _OpenAIWalker(Walker):
    LEFT_OUT = ("metadata", "user", "safety_identifier")

    def _field(self, name: str, value: Any) -> Any:
        if name == "tools":
            return [self._tool(tool) for tool in value]
        if name in ("functions", "response_format", "text"):
            return self._tools(value)
        return self._parts(value) if name == "prediction" else self._definition(value)

    def _tool(self, tool: Mapping[str, Any]) -> Any:
        """The provider runs any other kind itself, and its settings and results have shapes of their own."""
        if tool.get("type") in ("function", "custom", "namespace"):
            return self._tools(tool)
        self._require_allowed(tool.get("type"), "tool")
        return tool

    def _parts(self, parent: Mapping[str, Any], source: Source | None = None) -> dict[str, Any]:
        with self._within(source):
            return {name: self._part(name, value, source) for name, value in parent.items()}

    def _part(self, name: str, value: Any, source: Source | None) -> Any:
        if value is None or name in _STRUCTURE or (name == "name" and source in (Source.ARGUMENTS, Source.DATA)):
            return value
        if name in ("content", "output", "summary") and isinstance(value, list | Mapping):
            return self._content(value) if isinstance(value, Mapping) else [self._content(part) for part in value]
        if name == "tool_calls":
            return [self._parts(call, Source.ARGUMENTS) for call in value]
        if name in ("function", "function_call", "custom"):
            return self._parts(value, Source.ARGUMENTS)
        if name == "name":  # of a speaker, which may hold no brackets or spaces
            visited = self._visit(name, value)
            return value if visited == value else visited.replace("[", "").replace("]", "").replace(" ", "_")
        return self._data(value)

    def _content(self, part: Mapping[str, Any]) -> Any:
        if part.get("type") in _TEXT_PARTS:
            return self._parts(part)
        self._require_allowed(part.get("type"), "content part")
        return part


class ChatWalker(_OpenAIWalker):
    SCANNED = (
        *("tools", "functions", "response_format", "messages"),
        *("prediction", "stop", "web_search_options", "prompt_cache_key"),
    )
    SETTINGS = (
        *_SETTINGS,
        *("max_tokens", "max_completion_tokens", "n", "seed", "frequency_penalty", "presence_penalty", "logit_bias"),
        *("logprobs", "function_call", "modalities", "reasoning_effort", "verbosity"),
    )

    @staticmethod
    def schemas(body: dict[str, Any]) -> Iterator[tuple[str | None, dict[str, Any], str]]:
        functions = [tool["function"] for tool in body.get("tools") or [] if "function" in tool]
        yield from ((each.get("name", ""), each, "parameters") for each in [*functions, *(body.get("functions") or [])])
        output = body.get("response_format") or {}
        if output.get("type") in ("json_schema", "json_object"):
            yield None, output.get("json_schema") or {}, "schema"

    def _field(self, name: str, value: Any) -> Any:
        if name != "messages":
            return super()._field(name, value)
        return [
            self._parts(each, Source.DATA if each.get("role") in ("tool", "function") else self._author(each))
            for each in value
        ]


class ResponsesWalker(_OpenAIWalker):
    SCANNED = ("previous_response_id", "conversation", "tools", "text", "instructions", "input", "prompt_cache_key")
    SETTINGS = (*_SETTINGS, "max_output_tokens", "max_tool_calls", "include", "truncation")

    @staticmethod
    def schemas(body: dict[str, Any]) -> Iterator[tuple[str | None, dict[str, Any], str]]:
        for tool in body.get("tools") or []:
            yield from ((each.get("name", ""), each, "parameters") for each in tool.get("tools") or [tool])
        output = (body.get("text") or {}).get("format") or {}
        if output.get("type") in ("json_schema", "json_object"):
            yield None, output, "schema"

    def body(self, body: Mapping[str, Any]) -> dict[str, Any]:
        return super().body({name: value for name, value in body.items() if (name, value) != ("background", False)})

    def _field(self, name: str, value: Any) -> Any:
        if name in ("previous_response_id", "conversation"):
            # The provider's copy has old tokens, to which this request's map would give the wrong names.
            raise ProtectionError("unscannable_content", f"Send the whole history as input, in place of {name}.")
        if name == "instructions":
            with self._within(self._trusted("system")):
                return self._data(value)
        if name == "input":
            return self._data(value) if isinstance(value, str) else [self._item(item) for item in value]
        return super()._field(name, value)

    def _item(self, item: Mapping[str, Any]) -> Any:
        if item.get("type") in _ITEMS:
            return self._parts(item, _ITEMS[item.get("type")] or self._author(item))
        self._require_allowed(item.get("type"), "input item")
        return item
