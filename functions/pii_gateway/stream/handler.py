"""The streaming API. Its event is an HTTP request's method, path, headers and body, and its result a `Response`."""

import re
from urllib.parse import unquote

from functions.pii_gateway.budget import BudgetSettings, metered
from functions.pii_gateway.handler import ROUTES
from functions.pii_gateway.stream import messages_api
from functions.pii_gateway.stream.replies import stream_reply
from functions.pii_gateway.wiring import wire
from shared.core import limits
from shared.core.deadline import Deadline
from shared.core.runtime import EntryPoint, Event, Handler, Runtime
from shared.http.request import Request, body_too_large
from shared.http.response import Response
from shared.http.routes import no_such_route

TIMEOUT_SECONDS = 120
STREAMED = ("POST /v1/threads/{threadId}/messages", "POST /v1/cards/confirm")


def build(runtime: Runtime) -> Handler:
    deps, budgets = wire(runtime), BudgetSettings.from_env(runtime.env)
    messages = messages_api.Deps.of(runtime, deps, budgets)
    routes = {
        re.compile(route.key.replace("{", "(?P<").replace("}", ">[^/]+)")): metered(route, budgets)
        for route in ROUTES
        if route.key in STREAMED
    }

    def handle(event: Event, deadline: Deadline) -> Response:
        def request_for(key: str, path: dict[str, str]) -> Request:
            if len(event["body"]) > limits.BODY_BYTES:
                raise body_too_large()
            headers = dict(event["headers"])
            if api_key := headers.get("x-api-key"):
                headers.setdefault("authorization", f"Bearer {api_key}")
            return Request(key, deadline, headers, path, body=event["body"])

        asked = f"{event['method']} {event['path']}"
        if asked == messages_api.ROUTE.key:
            return messages_api.respond(messages, lambda: request_for(asked, {}))
        for pattern, route in routes.items():
            if found := pattern.fullmatch(asked):
                path = {name: unquote(value) for name, value in found.groupdict().items()}
                return stream_reply(deps, route, lambda: request_for(route.key, path))  # noqa: B023
        return Response.refusal(no_such_route())

    return handle


handler = EntryPoint(build)
