"""Calls to Claude, direct or through Bedrock, that end by their deadline and quote nothing when they fail."""

import json
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Self, TypeVar

from pydantic import BaseModel

from shared.core.deadline import Deadline
from shared.core.runtime import Runtime
from shared.services.claude_http import (
    ClaudeFailed,
    ClaudeSettings,
    Failure,
    Json,
    MessagesApi,
    Reply,
    worth_retrying,
)
from shared.services.claude_models import traits_of
from shared.services.claude_schemas import in_declared_case, schema_of
from shared.services.metering import record_usage

__all__ = ["Claude", "ClaudeFailed", "ClaudeSettings", "Completion", "Failure", "Turn"]

M = TypeVar("M", bound=BaseModel)
CACHED = {"cache_control": {"type": "ephemeral"}}
CACHE_WRITE_PRICE, CACHE_READ_PRICE = 1.25, 0.1
"""As multiples of the price of input."""
THINKING_TOKENS = 4_096
"""Added to max_tokens for a model whose thinking cannot be turned off."""
OUT_OF_ROOM = ("max_tokens", "model_context_window_exceeded")


@dataclass(frozen=True)
class Turn:
    role: str
    text: str = field(repr=False)


@dataclass(frozen=True)
class Completion:
    text: str = field(repr=False)
    input_tokens: int
    """The whole prompt, including the parts that were written to or read from the cache."""
    output_tokens: int
    latency_ms: int
    truncated: bool = False
    """The reply reached its token limit and stops short."""
    cache_write_tokens: int = 0
    cache_read_tokens: int = 0

    def micro_usd(self, input_usd_per_million: float, output_usd_per_million: float) -> int:
        adjustment = self.cache_write_tokens * (CACHE_WRITE_PRICE - 1) + self.cache_read_tokens * (CACHE_READ_PRICE - 1)
        return round(
            (self.input_tokens + adjustment) * input_usd_per_million + self.output_tokens * output_usd_per_million
        )


class Claude:
    def __init__(self, runtime: Runtime, settings: ClaudeSettings) -> None:
        self.api = MessagesApi(runtime, settings)
        self._cache_conversations = settings.cache_conversations
        # Bedrock serves Sonnet 4.6 only through an inference profile, which may send text to another Region.
        sonnet, vendor = ("sonnet-5", "anthropic.") if self.api.on_bedrock else ("sonnet-4-6", "")
        self.soc_model = settings.soc_model or f"{vendor}claude-{sonnet}"
        self.haiku_model = settings.haiku_model or f"{vendor}claude-haiku-4-5"

    @classmethod
    def if_configured(cls, runtime: Runtime) -> Self | None:
        settings = ClaudeSettings.from_env(runtime.env)
        configured = settings.claude_provider == "bedrock" or settings.anthropic_key_secret
        return cls(runtime, settings) if configured else None

    def converse(
        self,
        system: str,
        turns: Sequence[Turn],
        deadline: Deadline,
        *,
        stable_system: str = "",
        cache_turns: bool = True,
        model: str | None = None,
        max_tokens: int = 1_024,
        on_text: Callable[[str], None] | None = None,
    ) -> Completion:
        """Claude's next turn. `on_text` gets it in pieces as it is written, and the call can still fail after that.

        `stable_system` is the part of the prompt that is the same for everyone. It goes first and is marked for
        caching. So is the conversation, unless `cache_turns` says that the next call will not begin the same way.
        """
        started = time.monotonic()
        request = _request(model or self.soc_model, system, turns, max_tokens)
        if stable_system:
            request["system"] = [_text_block(stable_system) | CACHED, *([_text_block(system)] if system else [])]
            if self._cache_conversations:
                self._mark_for_caching(request, cache_turns)
        if on_text:
            message = _streamed_message(self._send(request | {"stream": True}, deadline), on_text)
        else:
            message = self._send(request, deadline).json()
        record_usage(message.get("usage") or {})
        _require_stop(message, "end_turn", *OUT_OF_ROOM)
        truncated = message["stop_reason"] in OUT_OF_ROOM
        if not (text := _text_of(message)).strip():
            raise ClaudeFailed(Failure.CUT_OFF if truncated else Failure.MALFORMED)
        usage = message.get("usage") or {}
        written, read = usage.get("cache_creation_input_tokens") or 0, usage.get("cache_read_input_tokens") or 0
        return Completion(
            text,
            input_tokens=usage.get("input_tokens", 0) + written + read,
            output_tokens=usage.get("output_tokens", 0),
            latency_ms=round((time.monotonic() - started) * 1000),
            truncated=truncated,
            cache_write_tokens=written,
            cache_read_tokens=read,
        )

    def extract(
        self, shape: type[M], system: str, text: str, deadline: Deadline, *, model: str, max_tokens: int = 4_096
    ) -> M:
        """Claude's answer about `text`, in the given shape. A shape must not hold a `dict` field."""
        schema, name = schema_of(shape), shape.__name__
        request = _request(model, system, [Turn("user", text)], max_tokens)
        if not self.api.on_bedrock:
            request["output_config"] = {"format": {"type": "json_schema", "schema": schema}}
        else:  # Bedrock has structured output for only some models and endpoints, and tools for all.
            request["tools"] = [{"name": name, "input_schema": schema}]
            if traits_of(model).forced_tool:
                request["tool_choice"] = {"type": "tool", "name": name}
            else:
                request["system"] += f"\n\nAnswer only by calling the {name} tool, once."
        message = self._send(request, deadline).json()
        record_usage(message.get("usage") or {})
        _require_stop(message, "end_turn", "tool_use")
        try:
            calls = [block["input"] for block in message["content"] if block["type"] == "tool_use"]
            answer = calls[0] if calls else json.loads(_text_of(message))
            return shape.model_validate(in_declared_case(answer, schema, schema))
        except (ValueError, KeyError, TypeError):
            raise ClaudeFailed(Failure.MALFORMED) from None

    def _mark_for_caching(self, request: Json, cache_turns: bool) -> None:
        last = request["messages"][-1]
        if not cache_turns:
            request["system"][-1] |= CACHED
        elif self.api.on_bedrock:  # It takes the mark on a block only.
            last["content"] = [_text_block(last["content"]) | CACHED]
        else:
            request |= CACHED

    def _send(self, request: Json, deadline: Deadline) -> Reply:
        reply = self.api.send(request, deadline)
        if reply.status != 200:
            reply.close()
            raise ClaudeFailed(Failure.BUSY if worth_retrying(reply.status) else Failure.REJECTED, reply.status)
        return reply


def _request(model: str, system: str, turns: Sequence[Turn], max_tokens: int) -> Json:
    """`max_tokens` is all for the answer: thinking is turned off where it can be, and given its own room elsewhere."""
    messages = [{"role": turn.role, "content": turn.text} for turn in turns]
    request: Json = {"model": model, "system": system, "messages": messages, "max_tokens": max_tokens}
    thinking = traits_of(model).thinking
    if thinking == "always":
        request["max_tokens"] += THINKING_TOKENS
    elif thinking != "off":
        request["thinking"] = {"type": thinking}
    return request


def _streamed_message(reply: Reply, on_text: Callable[[str], None]) -> Json:
    pieces: list[str] = []
    usage: Json = {}
    stop_reason = None
    with closing(reply):
        for event in reply.events():
            if event["type"] == "error":
                raise ClaudeFailed(Failure.BUSY)
            delta = event.get("delta", {})
            counts = event.get("message", event).get("usage") or {}
            usage |= {name: count for name, count in counts.items() if count is not None}
            stop_reason = delta.get("stop_reason", stop_reason)
            if piece := delta.get("text"):
                pieces.append(piece)
                on_text(piece)
    return {"content": [_text_block("".join(pieces))], "usage": usage, "stop_reason": stop_reason}


def _require_stop(message: Json, *expected: str) -> None:
    if (stop := message.get("stop_reason")) not in expected:
        raise ClaudeFailed(Failure.REFUSED if stop == "refusal" else Failure.CUT_OFF)


def _text_block(text: str) -> Json:
    return {"type": "text", "text": text}


def _text_of(message: Json) -> str:
    return "".join(block["text"] for block in message.get("content") or () if block["type"] == "text")
