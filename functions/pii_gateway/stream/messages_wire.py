"""What the Messages route accepts, and the shape of its errors."""

from collections.abc import Collection
from contextlib import closing

from shared.core.errors import Problem
from shared.http.request import Request, parse_json
from shared.services.claude_http import ClaudeFailed, Failure, Json, Reply, worth_retrying
from shared.services.claude_models import CURRENT_VERSION, EARLIER_VERSION

# The others choose another model, a dearer tier, or state that everyone on the deployment's key would share.
FIELDS = (
    *("model", "max_tokens", "messages", "system", "stream", "tools", "tool_choice", "thinking", "output_config"),
    *("stop_sequences", "temperature", "top_p", "top_k", "cache_control", "metadata"),
)
ERROR_TYPES = {
    401: "authentication_error",
    403: "permission_error",
    404: "not_found_error",
    413: "request_too_large",
    429: "rate_limit_error",
}


def checked_body(request: Request, models: Collection[str]) -> Json:
    parsed = parse_json(request.body)
    if not isinstance(parsed, dict):
        raise _invalid("The body must be a JSON object.")
    body = {name: value for name, value in parsed.items() if value is not None}
    if not isinstance(body.get("model"), str) or body["model"] not in models:
        allowed = f"It allows {', '.join(models)}." if models else "It lists none in streaming.models."
        raise Problem(403, "model_not_allowed", f"This deployment does not allow that model. {allowed}")
    if body.keys() - FIELDS:
        raise _invalid(f"A request may have only these fields: {', '.join(FIELDS)}.")
    if type(body.get("max_tokens")) is not int or body["max_tokens"] < 1:
        raise _invalid("max_tokens must be a positive whole number.")
    if not isinstance(body.get("messages"), list) or not isinstance(body.get("stream", False), bool):
        raise _invalid("messages must be a list, and stream true or false.")
    tools = body.get("tools", [])
    if not isinstance(tools, list) or not all(_is_the_apps_own(tool) for tool in tools):
        raise _invalid("tools must be a list of the app's own. Anthropic's are charged outside the token budget.")
    return body


def checked_version(request: Request) -> str:
    version = request.headers.get("anthropic-version", CURRENT_VERSION)
    if version not in (EARLIER_VERSION, CURRENT_VERSION):
        raise _invalid(f"anthropic-version must be {EARLIER_VERSION} or {CURRENT_VERSION}.")
    return version


def upstream_problem(reply: Reply) -> Problem:
    """Only a fault in the request is passed on. Any other concerns the deployment's account with the provider."""
    with closing(reply):
        if reply.status not in (400, 413):
            failure = ClaudeFailed(Failure.BUSY if worth_retrying(reply.status) else Failure.REJECTED, reply.status)
            asked = reply.headers.get("retry-after", "")
            failure.retry_after = int(asked) if asked.isdecimal() else failure.retry_after
            return failure
        said = reply.json()
    return Problem(reply.status, "rejected_by_model", str(said.get("error", said).get("message", "")))


def anthropic_error(problem: Json) -> Json:
    """Our own `code`, and fields such as `renewsAt`, go beside Anthropic's `type` and `message`."""
    status = problem["status"]
    kind = ERROR_TYPES.get(status, "api_error" if status >= 500 else "invalid_request_error")
    ours = {name: value for name, value in problem.items() if name not in ("title", "status", "detail")}
    return {"type": "error", "error": {"type": kind, "message": problem["detail"], **ours}}


def _is_the_apps_own(tool: object) -> bool:
    return isinstance(tool, dict) and tool.get("type") in (None, "custom")


def _invalid(detail: str) -> Problem:
    return Problem(400, "invalid_request", detail)
