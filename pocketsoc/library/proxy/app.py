"""The proxy's ASGI app. It keeps nothing between requests but its connections and the scanner's offsets."""

import json
import logging
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

import anyio
import httpx2
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.types import Receive, Scope, Send

from pocketsoc.library.proxy.incoming import Refusal, parse, read_body
from pocketsoc.library.proxy.vendors import (
    DROPPED_RESPONSE_HEADERS,
    QUERY_PARAMETERS,
    REQUEST_HEADERS,
    Route,
    route,
)
from shared.scrub.engine.engine import Engine, Protected
from shared.scrub.engine.errors import ProtectionError
from shared.scrub.engine.restorer import Restorer
from shared.scrub.engine.sse import EventStream, frame
from shared.scrub.engine.thinking import without_stale_thinking

_log = logging.getLogger("pocketsoc")
_TIMEOUT = httpx2.Timeout(600, connect=10).as_dict()  # the SDKs wait ten minutes too
_STATUSES = {"too_large": 413, "scan_failed": 500}
_SCANS_AT_ONCE = 4  # each takes memory, and more would not be quicker
_SERVED = "The proxy serves POST /v1/messages, /v1/chat/completions and /v1/responses, their token counts, and models."


class Proxy:
    """`upstreams` has each vendor's base URL. With `hosts`, a request that names any other host is refused."""

    def __init__(
        self, engine: Engine, upstreams: Mapping[str, str], max_body_bytes: int, hosts: Collection[str] = ()
    ) -> None:
        self._engine, self._upstreams, self._max_body_bytes, self._hosts = engine, upstreams, max_body_bytes, hosts
        # A bare transport follows no redirect, keeps no cookie, logs no URL and reads no proxy from the environment.
        self._transport = httpx2.AsyncHTTPTransport(limits=httpx2.Limits(max_keepalive_connections=20))
        self._scans = anyio.CapacityLimiter(_SCANS_AT_ONCE)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope, receive)
        to = route(request.method, scope["path"], anthropic_client="anthropic-version" in request.headers)
        try:
            self._admit(request, to)
            body = await read_body(request, self._max_body_bytes)
        except ClientDisconnect:
            return
        except Refusal as refusal:
            await _refused(to, refusal)(scope, receive, send)
            return
        async with anyio.create_task_group() as tasks:
            tasks.start_soon(_cancel_on_hang_up, receive, tasks.cancel_scope)
            try:
                await self._forward(request, to, body, send)
            except Exception as error:
                await _refused(to, _explained(error))(scope, receive, send)
            tasks.cancel_scope.cancel()

    def _admit(self, request: Request, to: Route) -> None:
        # A web page can reach loopback under a name of its own (DNS rebinding).
        host = re.sub(r":\d+$", "", request.headers.get("host", "")).strip("[]").lower()
        if self._hosts and host not in self._hosts:
            raise Refusal(403, "unknown_host", "Call the proxy as localhost, or start it with --host.")
        if to.path is None:
            raise Refusal(404, "unsupported_endpoint", f"{_SERVED} Nothing was sent.")

    async def _forward(self, request: Request, to: Route, body: bytes, send: Send) -> None:
        protected = await anyio.to_thread.run_sync(self._protect, to, body, limiter=self._scans)
        upstream = await self._call(request, to, protected.body if protected else None)
        try:
            if protected and upstream.status_code == 400:
                again = without_stale_thinking(protected.body, 400, await upstream.aread())
                upstream = await self._call(request, to, again) if again else upstream
            _log.info(
                "%s answered %d; hidden: %s", to.vendor, upstream.status_code, protected.counts if protected else {}
            )
            if 300 <= upstream.status_code < 400:  # the client would follow it, with the text unscrubbed
                raise Refusal(502, "upstream_redirected", "The upstream redirects. Give the proxy its final URL.")
            restorer = protected.restorer if protected and upstream.is_success else None
            if restorer and "text/event-stream" in upstream.headers.get("content-type", "").lower():
                await _relay(upstream, EventStream(restorer), to, send)
            else:
                response = Response(_restored(await upstream.aread(), restorer), upstream.status_code)
                response.raw_headers += _headers(upstream)
                await response(request.scope, request.receive, send)
        finally:
            with anyio.CancelScope(shield=True):
                await upstream.aclose()

    def _protect(self, to: Route, body: bytes) -> Protected | None:
        if to.api is None:
            return None
        parsed = parse(body)
        if parsed.get("thread"):  # on this code, the API's own, Anthropic's tool runner sends the whole history instead
            raise Refusal(400, "thread_unsupported_request", "Send the whole history, not a thread. Nothing was sent.")
        return self._engine.protect(parsed, to.api)

    async def _call(self, request: Request, to: Route, body: dict[str, Any] | None) -> httpx2.Response:
        headers = [(name, value) for name, value in request.headers.raw if name.decode("latin-1") in REQUEST_HEADERS]
        outgoing = httpx2.Request(
            request.method,
            f"{self._upstreams[to.vendor].rstrip('/')}{to.path}",
            params={name: value for name, value in request.query_params.items() if name in QUERY_PARAMETERS} or None,
            headers=[*headers, (b"content-type", b"application/json"), (b"user-agent", b"pocketsoc-proxy")],
            content=None if body is None else json.dumps(body).encode(),
            extensions={"timeout": _TIMEOUT},
        )
        return await self._transport.handle_async_request(outgoing)


async def _cancel_on_hang_up(receive: Receive, scope: anyio.CancelScope) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
    scope.cancel()


async def _relay(upstream: httpx2.Response, events: EventStream, to: Route, send: Send) -> None:
    await send({"type": "http.response.start", "status": upstream.status_code, "headers": _headers(upstream)})
    cause = "an early end"
    try:
        async for chunk in upstream.aiter_bytes():
            if restored := events.feed(chunk):
                await send({"type": "http.response.body", "body": restored, "more_body": True})
        last = events.feed(b"\n\n")  # some servers leave out the last blank line
    except Exception as error:
        cause, last = type(error).__name__, b""
    if not events.ended:  # the SDKs would take a cut reply for a whole one
        _log.warning("A stream was cut by %s", cause)
        last = frame(to.error_event("upstream_cut", "The upstream's stream ended before the reply did.")).encode()
    await send({"type": "http.response.body", "body": last})


def _restored(content: bytes, restorer: Restorer | None) -> bytes:
    if restorer:
        with suppress(ValueError):  # not JSON: the client reports that in its own way
            if isinstance(message := json.loads(content), dict):
                return json.dumps(restorer.message(message)).encode()
    return content


def _headers(upstream: httpx2.Response) -> list[tuple[bytes, bytes]]:
    return [
        (name.lower(), value) for name, value in upstream.headers.raw if name.lower() not in DROPPED_RESPONSE_HEADERS
    ]


def _explained(error: Exception) -> Refusal:
    """Only an error's class is told, because its message or traceback may quote the text."""
    if isinstance(error, Refusal):
        return error
    if isinstance(error, ProtectionError):
        message = re.sub(r"allow_unscanned(?:=\['(\w+)'\])?", r"--allow-unscanned \1", str(error)).replace(" .", ".")
        return Refusal(_STATUSES.get(error.code, 400), error.code, message)
    status = 504 if isinstance(error, httpx2.TimeoutException) else 502
    return Refusal(status, "upstream_failed", f"The call to the upstream failed with {type(error).__name__}.")


def _refused(to: Route, refusal: Refusal) -> Response:
    _log.warning("Refused a request: %s", refusal.code)
    headers = {} if refusal.code == "upstream_failed" else {"x-should-retry": "false"}
    return JSONResponse(to.error(refusal.status, refusal.code, refusal.message), refusal.status, headers)
