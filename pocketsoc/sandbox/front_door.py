"""The sandbox's one HTTP address. It answers only this machine's own programs and its own page."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

from pocketsoc.sandbox.api_gateway import match_path
from pocketsoc.sandbox.loopback import HttpRequest, LoopbackServer
from shared.core.deadline import Deadline
from shared.core.errors import Problem
from shared.http.request import Request
from shared.http.response import PRIVATE_HEADERS, Response
from shared.http.routes import no_such_route

Control = Callable[[Request], Response]
OPEN_TO_GUESTS = ("/bridge/", "/app/", "/stream/", "/sandbox/sign-in")
CORS = {
    "access-control-allow-methods": "GET, POST, PUT, PATCH, DELETE",
    "access-control-allow-headers": "authorization, content-type, idempotency-key, unlock-token",
    "access-control-expose-headers": "content-disposition, export-cursor, retry-after, x-should-retry",
}


class FrontDoor:
    def __init__(self, port: int, settle: Callable[[], None]) -> None:
        self.mounts: dict[str, Callable[[HttpRequest], Response]] = {}
        """Whole APIs, by path prefix."""
        self.controls: dict[str, Control] = {}
        """The sandbox's own routes, by route key, as in "POST /sandbox/jobs/{name}"."""
        self.guests: Collection[str] = ()
        """The origins of a developer's own pages, which may sign in and call the APIs."""
        self._settle = settle
        self._server = LoopbackServer(self._admit, port)
        self.url = self._server.url
        self._hosts = {f"{name}:{self._server.port}" for name in ("127.0.0.1", "localhost")}
        self.origins = tuple(f"http://{host}" for host in sorted(self._hosts))

    def close(self) -> None:
        self._server.close()

    def _admit(self, request: HttpRequest) -> Response:
        # Any web page can send requests to loopback, and can read the answers by pointing its own name at it.
        if request.headers.get("host", "").lower() not in self._hosts:
            raise Problem(403, "foreign_host", f"The sandbox answers only at {self.url}.")
        origin = request.headers.get("origin", self.url)
        if origin in self.origins:
            return self._answer(request)
        if origin not in self.guests or not request.path.startswith(OPEN_TO_GUESTS):
            raise Problem(403, "foreign_origin", "The sandbox answers only its own page. See --allow-origin.")
        response = Response(204) if request.method == "OPTIONS" else self._answer(request)
        allowed = {**CORS, "access-control-allow-origin": origin}
        if request.path.startswith("/stream/"):  # As deployed, it takes any header: Anthropic's SDKs send many.
            asked = request.headers.get("access-control-request-headers", "")
            allowed["access-control-allow-headers"] = ", ".join(re.findall(r"[\w-]+", asked, re.ASCII))
        return replace(response, headers={**response.headers, **allowed})

    def _answer(self, request: HttpRequest) -> Response:
        try:
            response = self._route(request)
        except Problem as problem:
            response = Response.refusal(problem)
        if request.method != "GET":
            self._settle()
        return replace(response, headers={**PRIVATE_HEADERS, **response.headers})

    def _route(self, request: HttpRequest) -> Response:
        for prefix, respond in self.mounts.items():
            if request.path.startswith(f"{prefix}/"):
                return respond(replace(request, target=request.target.removeprefix(prefix)))
        for key, control in self.controls.items():
            method, template = key.split()
            if method == request.method and (parameters := match_path(template, request.path)) is not None:
                deadline = Deadline.after(29)
                return control(Request(key, deadline, request.headers, parameters, request.query, request.body))
        raise no_such_route()
