"""Where each request goes, what goes with it, and how each vendor words an error."""

import re
from dataclasses import dataclass
from typing import Any

from shared.scrub.engine.engine import CHAT_COMPLETIONS, MESSAGES, RESPONSES, Api

ANTHROPIC, OPENAI = "anthropic", "openai"
# Any other header, such as a cookie or X-Forwarded-For, could say who is asking.
REQUEST_HEADERS = {
    *("authorization", "x-api-key", "api-key", "accept"),
    *("anthropic-version", "anthropic-beta", "anthropic-workspace-id"),
    *("openai-organization", "openai-project", "openai-beta"),
}
QUERY_PARAMETERS = {"beta", "api-version", "limit", "after_id", "before_id"}
# These describe the upstream's connection or its encoding of the body, not ours.
DROPPED_RESPONSE_HEADERS = {
    *(b"connection", b"keep-alive", b"transfer-encoding", b"content-length", b"content-encoding"),
    *(b"set-cookie", b"alt-svc", b"strict-transport-security", b"date", b"server", b"etag"),
}
_ROUTES = {
    "/v1/messages": (ANTHROPIC, MESSAGES),
    "/v1/messages/count_tokens": (ANTHROPIC, MESSAGES),
    "/v1/chat/completions": (OPENAI, CHAT_COMPLETIONS),
    "/v1/responses": (OPENAI, RESPONSES),
    "/v1/responses/input_tokens": (OPENAI, RESPONSES),
}
_MODELS = re.compile(r"/v1/models(/\w[\w.:@-]*)?", re.ASCII)
_ANTHROPIC_ERRORS = {403: "permission_error", 404: "not_found_error", 413: "request_too_large"}


@dataclass(frozen=True)
class Route:
    vendor: str
    api: Api | None = None
    """None for a list of models, which has no text."""
    path: str | None = None
    """None for an endpoint that is not served. It is appended to the base URL, which for OpenAI includes /v1."""

    def error(self, status: int, code: str, message: str) -> dict[str, Any]:
        kind = "invalid_request_error" if status < 500 else "api_error"
        if self.vendor == OPENAI:
            return {"error": {"message": message, "type": kind, "param": None, "code": code}}
        error = {"type": _ANTHROPIC_ERRORS.get(status, kind), "message": message, "details": {"error_code": code}}
        return {"type": "error", "error": error}

    def error_event(self, code: str, message: str) -> dict[str, Any]:
        error = self.error(502, code, message)
        return {**error["error"], **error, "type": "error", "sequence_number": 0} if self.api is RESPONSES else error


def route(method: str, path: str, *, anthropic_client: bool) -> Route:
    vendor, api = _ROUTES.get(
        path, (ANTHROPIC if anthropic_client or path.startswith("/v1/messages") else OPENAI, None)
    )
    if (method == "POST" and api) or (method == "GET" and _MODELS.fullmatch(path)):
        return Route(vendor, api, path.removeprefix("/v1") if vendor == OPENAI else path)
    return Route(vendor)
