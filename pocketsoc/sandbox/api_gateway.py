"""An HTTP API as API Gateway runs one: it matches the route and hands its function a format 2.0 event."""

import base64
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

from pocketsoc.sandbox.lambdas import Function
from pocketsoc.sandbox.loopback import HttpRequest
from shared.core.errors import Problem
from shared.http.response import Response
from shared.http.routes import Route, no_such_route

TEXT_TYPES = re.compile(r"\s*(text/|application/(json|xml|javascript)\s*(;|$))", re.IGNORECASE)
"""API Gateway goes by the declared type and not by the bytes. It decodes these as UTF-8, whatever that damages."""


def match_path(template: str, path: str) -> dict[str, str] | None:
    found = re.fullmatch(re.sub(r"\\{(\w+)\\}", r"(?P<\1>[^/]+)", re.escape(template)), path)
    return {name: unquote(value) for name, value in found.groupdict().items()} if found else None


@dataclass
class HttpApi:
    url: str
    routes: list[tuple[Route, Function]] = field(default_factory=list)

    def add(self, routes: Iterable[Route], function: Function) -> None:
        self.routes += [(route, function) for route in routes]
        self.routes.sort(key=lambda entry: entry[0].path.count("{"))  # The most specific route wins.

    def respond(self, request: HttpRequest) -> Response:
        for route, function in self.routes:
            if route.method == request.method and (parameters := match_path(route.path, request.path)) is not None:
                try:
                    return _response(function.invoke(http_event(route.key, request, parameters)))
                except Exception as error:
                    raise Problem(500, "function_failed", f"The {function.name} function failed: {error}") from None
        raise no_such_route()


def http_event(route_key: str, request: HttpRequest, path_parameters: dict[str, str]) -> dict[str, Any]:
    encoded = bool(request.body) and not TEXT_TYPES.match(request.headers.get("content-type", ""))
    body = base64.b64encode(request.body).decode() if encoded else request.body.decode(errors="replace")
    event = {
        "version": "2.0",
        "routeKey": route_key,
        "rawPath": request.path,
        "rawQueryString": request.target.partition("?")[2],
        "headers": {**request.headers, "content-length": str(len(request.body))},
        "requestContext": {"http": {"method": request.method, "path": request.path}, "stage": "$default"},
        "isBase64Encoded": encoded,
    }
    optional = {"pathParameters": path_parameters, "queryStringParameters": request.query, "body": body}
    return event | {name: value for name, value in optional.items() if value}


def _response(result: dict[str, Any]) -> Response:
    body = base64.b64decode(result["body"]) if result["isBase64Encoded"] else result["body"].encode()
    return Response(result["statusCode"], body, headers=result["headers"])
