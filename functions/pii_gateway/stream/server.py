"""The web server that AWS's Lambda Web Adapter starts and calls, since Lambda's Python runtime cannot stream."""

import json
import os
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass

import uvicorn
from starlette.concurrency import iterate_in_threadpool, run_in_threadpool
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response as PlainResponse
from starlette.responses import StreamingResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from functions.pii_gateway.stream.handler import TIMEOUT_SECONDS, handler
from shared.core import limits
from shared.core.runtime import Event, LambdaContext
from shared.core.settings import CommaSeparated, Settings
from shared.http.response import PRIVATE_HEADERS, Response
from shared.http.streaming import StreamedResponse


class ServerSettings(Settings):
    origins: CommaSeparated = ()


@dataclass(frozen=True)
class _Context:
    aws_request_id: str
    ends: float

    def get_remaining_time_in_millis(self) -> int:
        return int((self.ends - time.monotonic()) * 1000)


def application(handle: Callable[[Event, LambdaContext], Response], settings: ServerSettings) -> ASGIApp:
    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope, receive)
        context = _Context(_request_id(request), time.monotonic() + TIMEOUT_SECONDS)
        try:
            body = await _body(request)
        except ClientDisconnect:
            return
        event = {"method": request.method, "path": scope["path"], "headers": dict(request.headers), "body": body}
        response = await run_in_threadpool(handle, event, context)
        head = (response.status, {**PRIVATE_HEADERS, **response.headers}, response.content_type)
        if not isinstance(response, StreamedResponse):
            await PlainResponse(response.body, *head)(scope, receive, send)
            return
        try:
            await StreamingResponse(iterate_in_threadpool(response.chunks), *head)(scope, receive, send)
        finally:
            await run_in_threadpool(response.chunks.close)

    # Any request header is allowed, because Anthropic's SDKs add new ones of their own with each release.
    exposed = ("retry-after", "www-authenticate", "x-should-retry")
    return CORSMiddleware(serve, settings.origins, ["POST"], ["*"], expose_headers=exposed, max_age=7_200)


async def _body(request: Request) -> bytes:
    """Keeps just enough of a body that is too large for the handler to see that it is."""
    body = bytearray()
    async for chunk in request.stream():
        body += chunk[: limits.BODY_BYTES + 1 - len(body)]
    return bytes(body)


def _request_id(request: Request) -> str:
    try:
        return str(uuid.UUID(json.loads(request.headers["x-amzn-lambda-context"])["request_id"]))
    except (KeyError, ValueError, TypeError, AttributeError):
        return "unknown"


def main() -> None:
    handler.wired()  # So that a bad setting stops the start and is named.
    uvicorn.run(
        application(handler, ServerSettings.from_env(os.environ)),
        host="127.0.0.1",
        port=int(os.environ.get("AWS_LWA_PORT", "8080")),
        interface="asgi3",
        lifespan="off",
        ws="none",
        log_level="critical",  # Its access log holds paths, and its tracebacks could quote a request.
        access_log=False,
        server_header=False,
        timeout_keep_alive=86_400,  # After a freeze, it would close the connection just as the adapter reuses it.
    )


if __name__ == "__main__":
    main()
