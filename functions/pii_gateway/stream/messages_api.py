"""Anthropic's Messages API for a signed-in person: scrubbed, sent on the deployment's own key, and restored.

Nothing is stored, and none of the caller's headers is passed on but the API's version.
"""

import json
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Self

from functions.pii_gateway import wiring
from functions.pii_gateway.budget import Budget, BudgetSettings, budget_of, metering
from functions.pii_gateway.stream.messages_wire import anthropic_error, checked_body, checked_version, upstream_problem
from shared.access.authorization import Access, Call, signed_in
from shared.core import limits
from shared.core.errors import OverLimit, Problem, Unavailable
from shared.core.log import log, log_failure
from shared.core.runtime import Runtime
from shared.core.settings import CommaSeparated, Settings
from shared.http.request import Request
from shared.http.response import Response
from shared.http.routes import Route, answer_or_refuse, as_problem
from shared.http.streaming import StreamedResponse, server_sent_event
from shared.pii.detector import Detector
from shared.pii.spans import Span
from shared.screening.screener import HaikuMode, Screened, Screener, ScreeningSettings, with_remembered
from shared.scrub.engine.engine import Engine, Protected
from shared.scrub.engine.errors import ProtectionError
from shared.scrub.engine.scanner import Scanner
from shared.scrub.engine.thinking import without_stale_thinking
from shared.services.claude import Claude
from shared.services.claude_http import Json, Reply
from shared.services.metering import total_tokens

BYTES_PER_TOKEN = 4
RESERVED_OUTPUT_TOKENS = 8_192
"""About as much as a model writes before the function's time is up. Clients often ask for far more."""


class MessagesSettings(Settings):
    messages_models: CommaSeparated = ()


@dataclass(frozen=True)
class Deps:
    access: Access
    screener: Screener
    scanner: Scanner
    claude: Claude | None
    models: Sequence[str]
    budgets: BudgetSettings
    haiku_required: bool

    @classmethod
    def of(cls, runtime: Runtime, gateway: wiring.Deps, budgets: BudgetSettings) -> Self:
        models = MessagesSettings.from_env(runtime.env).messages_models
        scanner = Scanner(Detector.from_env(runtime.env))
        required = ScreeningSettings.from_env(runtime.env).haiku is HaikuMode.REQUIRED
        return cls(gateway.access, gateway.screener, scanner, Claude.if_configured(runtime), models, budgets, required)


class _PersonsScanner(Scanner):
    """Adds what this person has hidden before, and Haiku's findings where the deployment requires them."""

    def __init__(self, call: Call[Deps]) -> None:
        self._call = call

    def scan(self, fields: Sequence[tuple[str, str]]) -> list[list[Span]]:
        deps = self._call.deps
        local = map(Screened, (text for _, text in fields), deps.scanner.scan(fields))
        found = with_remembered(self._call.vault, list(local))
        if deps.haiku_required:
            found = deps.screener.with_haiku(found, self._call.request.deadline, may_degrade=False)
        return [list(each.spans) for each in found]


def create_message(call: Call[Deps]) -> Response:
    deps, request = call.deps, call.request
    body, version = checked_body(request, deps.models), checked_version(request)
    if deps.claude is None:
        raise Problem(503, "model_not_configured", "No Claude key or Bedrock provider is set.")
    if budget := budget_of(call.vault, deps.budgets):
        budget.require()
    with metering(budget):
        protected = _protect(call, body)
    if budget:
        budget.reserve(len(request.body) // BYTES_PER_TOKEN + min(body["max_tokens"], RESERVED_OUTPUT_TOKENS))
    try:
        reply = _send(deps.claude, protected.body, request, version)
        message = {} if body.get("stream") else reply.json()
    except Exception:
        _settle(budget, 0 if request.deadline.seconds_left else RESERVED_OUTPUT_TOKENS)
        raise
    if body.get("stream"):
        return StreamedResponse(200, chunks=_restored_events(reply, protected, budget))
    _settle(budget, total_tokens(message.get("usage") or {}))
    return Response(200, json.dumps(protected.restorer.message(message)).encode())


ROUTE = Route("POST", "/v1/messages", 200, create_message, signed_in, needs_token=True)


def respond(deps: Deps, read_request: Callable[[], Request]) -> Response:
    """Refusals take Anthropic's shape, which is the one that its SDKs read."""
    response = answer_or_refuse(deps, ROUTE, read_request)
    if response.status < 400:
        return response
    problem = json.loads(response.body)
    # An SDK would otherwise sleep until the budget renews.
    retry = {"x-should-retry": "false"} if problem["code"] == "budget_exhausted" else {}
    return replace(
        response,
        body=json.dumps(anthropic_error(problem)).encode(),
        content_type="application/json",
        headers={**response.headers, **retry},
    )


def _protect(call: Call[Deps], body: Json) -> Protected:
    try:
        protected = Engine(_PersonsScanner(call), max_characters=limits.SCAN_CHARACTERS).protect(body)
    except ProtectionError as error:
        if error.code == "too_large":
            raise OverLimit("scan_too_large", limits.SCAN_CHARACTERS, "characters to scan in one request") from None
        if error.code == "scan_failed":
            log_failure("scan_failed", error)
            raise Unavailable("scanner") from None
        # The engine's advice names an option of `protect`, which this API does not have.
        raise Problem(400, error.code, f"{error.args[1].partition(' To send it')[0]} Nothing was sent.") from None
    log("scrubbed", **protected.counts)
    return protected


def _send(claude: Claude, body: Json, request: Request, version: str) -> Reply:
    reply = claude.api.send(body, request.deadline, version)
    if reply.status == 200:
        return reply
    problem = upstream_problem(reply)
    if again := without_stale_thinking(body, problem.status, problem.detail.encode()):
        return _send(claude, again, request, version)
    raise problem


def _restored_events(reply: Reply, protected: Protected, budget: Budget | None) -> Generator[bytes, None, None]:
    usage: Json = {}
    written = 0  # The true count comes only at the end, which a caller who hangs up never reaches.
    try:
        with closing(reply):
            for event in reply.events():
                counts = event.get("message", event).get("usage") or {}
                usage |= {name: count for name, count in counts.items() if count is not None}
                if event["type"] == "content_block_delta":
                    written += sum(len(str(part)) for name, part in event["delta"].items() if name != "type")
                elif event["type"] == "message_delta":
                    written = 0
                yield b"".join(server_sent_event(each["type"], each) for each in protected.restorer.events(event))
    except Exception as error:
        log_failure("stream_failed", error)
        yield server_sent_event("error", anthropic_error(json.loads(Response.refusal(as_problem(error)).body)))
    finally:
        _settle(budget, total_tokens(usage) + written // BYTES_PER_TOKEN)


def _settle(budget: Budget | None, tokens: int) -> None:
    if budget:
        budget.record(tokens)
        budget.settle()
