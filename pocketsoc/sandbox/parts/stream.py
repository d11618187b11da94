"""The streaming API, at /stream. The sandbox's own server takes the place of the function URL and of uvicorn."""

from functions.pii_gateway.stream import handler
from pocketsoc.sandbox.loopback import HttpRequest
from pocketsoc.sandbox.parts.gateway import environment
from pocketsoc.sandbox.sandbox import Sandbox
from shared.core.errors import Problem
from shared.http.response import Response


def deploy(box: Sandbox) -> None:
    env = {**environment(box), "MESSAGES_MODELS": "claude-sonnet-4-6,claude-haiku-4-5"}
    function = box.add_function("stream", box.app, handler.build, env, handler.TIMEOUT_SECONDS)

    def respond(request: HttpRequest) -> Response:
        try:
            response: Response = function.call(vars(request) | {"path": request.path})
        except Exception as error:
            raise Problem(500, "function_failed", f"The stream function failed: {error}") from None
        return response

    box.door.mounts["/stream"] = respond
