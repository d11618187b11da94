"""Calls to Claude, direct or through Bedrock, that end by their deadline and quote nothing when they fail."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any, Literal, Self, TypeVar

from pydantic import BaseModel, ValidationError

from shared.core.deadline import Deadline
from shared.core.errors import Unavailable
from shared.core.log import log, quiet_libraries
from shared.core.models import Code
from shared.core.runtime import Runtime
from shared.core.settings import Settings

M = TypeVar("M", bound=BaseModel)
ATTEMPTS = 2
RETRY_PAUSE_SECONDS = 0.25
SHORTEST_CALL_SECONDS = 0.2


class ClaudeSettings(Settings):
    claude_provider: Literal["anthropic", "bedrock"] = "anthropic"
    anthropic_key_secret: str | None = None
    anthropic_base_url: str | None = None
    soc_model: Code | None = None
    haiku_model: Code | None = None


class Failure(StrEnum):
    BUSY = "busy"
    UNREACHABLE = "unreachable"
    OUT_OF_TIME = "out_of_time"
    REJECTED = "rejected"
    REFUSED = "refused"
    CUT_OFF = "cut_off"
    MALFORMED = "malformed"


class ClaudeFailed(Unavailable):
    def __init__(self, reason: Failure) -> None:
        super().__init__("model")
        self.reason = reason
        log("claude_failed", reason=reason)


@dataclass(frozen=True)
class Turn:
    role: str
    text: str = field(repr=False)


@dataclass(frozen=True)
class Completion:
    text: str = field(repr=False)
    input_tokens: int
    output_tokens: int
    latency_ms: int


class Claude:
    def __init__(self, runtime: Runtime, settings: ClaudeSettings) -> None:
        self._runtime = runtime
        self._settings = settings
        self._on_bedrock = settings.claude_provider == "bedrock"
        self._api_key = runtime.secret(settings.anthropic_key_secret or "")
        vendor = "anthropic." if self._on_bedrock else ""
        self.soc_model = settings.soc_model or f"{vendor}claude-sonnet-4-6"
        self.haiku_model = settings.haiku_model or f"{vendor}claude-haiku-4-5"

    @classmethod
    def if_configured(cls, runtime: Runtime) -> Self | None:
        settings = ClaudeSettings.from_env(runtime.env)
        configured = settings.claude_provider == "bedrock" or settings.anthropic_key_secret
        return cls(runtime, settings) if configured else None

    def converse(self, system: str, turns: Sequence[Turn], deadline: Deadline, max_tokens: int = 1_024) -> Completion:
        started = time.monotonic()
        messages = [{"role": turn.role, "content": turn.text} for turn in turns]
        reply = self._create(
            deadline, "end_turn", model=self.soc_model, system=system, messages=messages, max_tokens=max_tokens
        )
        if not (text := _text_of(reply)).strip():
            raise ClaudeFailed(Failure.MALFORMED)
        latency_ms = round((time.monotonic() - started) * 1000)
        return Completion(text, reply.usage.input_tokens, reply.usage.output_tokens, latency_ms)

    def extract(
        self, shape: type[M], system: str, text: str, deadline: Deadline, *, model: str, max_tokens: int = 4_096
    ) -> M:
        """Claude's answer about `text`, in the given shape. A shape must not hold a `dict` field."""
        from anthropic import transform_schema

        schema = transform_schema(shape)
        messages = [{"role": "user", "content": text}]
        request: dict[str, Any] = {"model": model, "system": system, "messages": messages, "max_tokens": max_tokens}
        try:
            if self._on_bedrock:  # Structured output is not known to work there; a forced tool call is.
                tool = {"name": shape.__name__, "input_schema": schema}
                choice = {"type": "tool", "name": shape.__name__}
                reply = self._create(deadline, "tool_use", tools=[tool], tool_choice=choice, **request)
                return shape.model_validate(next((b.input for b in reply.content if b.type == "tool_use"), None))
            output = {"format": {"type": "json_schema", "schema": schema}}
            return shape.model_validate_json(
                _text_of(self._create(deadline, "end_turn", output_config=output, **request))
            )
        except ValidationError:
            raise ClaudeFailed(Failure.MALFORMED) from None

    def _create(self, deadline: Deadline, expected_stop: str, **request: Any) -> Any:
        import anthropic

        client = self._client if self._on_bedrock else self._client.with_options(api_key=self._api_key())
        failure, pause = Failure.OUT_OF_TIME, 0.0
        for _ in range(ATTEMPTS):
            if deadline.seconds_left < pause + SHORTEST_CALL_SECONDS:
                break
            time.sleep(pause)
            try:
                reply = client.messages.create(timeout=deadline.seconds_left, **request)
            except anthropic.APIStatusError as error:
                if error.status_code not in (408, 409, 429) and error.status_code < 500:
                    raise ClaudeFailed(Failure.REJECTED) from None
                asked = error.response.headers.get("retry-after", "")
                failure, pause = Failure.BUSY, float(asked) if asked.isdecimal() else RETRY_PAUSE_SECONDS
            except anthropic.APIConnectionError:
                failure, pause = Failure.UNREACHABLE, RETRY_PAUSE_SECONDS
            except (anthropic.APIError, ValueError):
                raise ClaudeFailed(Failure.MALFORMED) from None
            else:
                stop = getattr(reply, "stop_reason", None)
                if stop == expected_stop:
                    return reply
                raise ClaudeFailed(Failure.REFUSED if stop == "refusal" else Failure.CUT_OFF)
        raise ClaudeFailed(failure)

    @cached_property
    def _client(self) -> Any:
        import anthropic  # Slow to import, and many requests never need it.

        quiet_libraries()  # The import applies ANTHROPIC_LOG.
        options: dict[str, Any] = {
            "base_url": self._settings.anthropic_base_url,
            "max_retries": 0,  # The SDK would obey any `retry-after`, however far past our deadline.
            "open_telemetry": False,
        }
        if self._on_bedrock:
            return anthropic.AnthropicBedrockMantle(aws_region=self._runtime.aws.region_name, **options)
        return anthropic.Anthropic(api_key=self._api_key(), **options)


def _text_of(reply: Any) -> str:
    return "".join(block.text for block in reply.content or () if block.type == "text")
