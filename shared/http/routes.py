"""Binds functions to API Gateway's route keys. API Gateway does the matching, so dispatch is one look-up.

A route function takes what its guard returns, then any of: its path parameters (`{threadId}` as `thread_id`),
`body` (a model, or bytes) and `query` (a model). It returns a model, a `Response`, or None for 204.
Nothing about a request is kept outside the call, so concurrent requests cannot see each other.
"""

import pkgutil
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar, get_type_hints

from botocore.exceptions import BotoCoreError, ClientError
from pydantic.alias_generators import to_snake

from shared.core.deadline import Deadline
from shared.core.errors import NotFound, Problem, Unavailable
from shared.core.log import log_failure, log_request
from shared.core.models import ID_PATTERN
from shared.core.runtime import Event, Handler
from shared.http.request import Request
from shared.http.response import Response

F = TypeVar("F", bound=Callable[..., Any])
Guard = Callable[[Any, Request], Any]
"""Takes the function's dependencies and the request; refuses it, or returns the route function's first argument."""
OnRefusal = Callable[[Any, Request, Problem], None]
"""May add fields to any refusal of a route, the guard's and an outage's too. It must not raise."""


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    status: int
    function: Callable[..., Any]
    guard: Guard
    needs_token: bool
    on_refusal: OnRefusal | None = None

    @property
    def key(self) -> str:
        return f"{self.method} {self.path}"

    @cached_property
    def hints(self) -> Mapping[str, Any]:
        return get_type_hints(self.function)

    def answer(self, deps: object, request: Request) -> Response:
        call = self.guard(deps, request)
        if not all(re.fullmatch(ID_PATTERN, value) for value in request.path.values()):
            raise NotFound
        arguments: dict[str, object] = {to_snake(name): value for name, value in request.path.items()}
        if shape := self.hints.get("body"):
            arguments["body"] = request.body if shape is bytes else request.parse_body(shape)
        if shape := self.hints.get("query"):
            arguments["query"] = request.parse_query(shape)
        result = self.function(call, **arguments)
        if result is None:
            return Response(204)
        return result if isinstance(result, Response) else Response.of(result, self.status)


class Routes(list[Route]):
    """Routes behind one guard, which a single route may replace."""

    def __init__(self, guard: Guard, *, needs_token: bool = True) -> None:
        super().__init__()
        self._guard = guard
        self._needs_token = needs_token

    def __call__(
        self, key: str, *, status: int = 200, guard: Guard | None = None, on_refusal: OnRefusal | None = None
    ) -> Callable[[F], F]:
        def register(function: F) -> F:
            method, path = key.split()
            self.append(Route(method, path, status, function, guard or self._guard, self._needs_token, on_refusal))
            return function

        return register


def routes_in(package: ModuleType) -> list[Route]:
    """The `routes` of every module in a function's `api` package."""
    modules = [import_module(f"{package.__name__}.{found.name}") for found in pkgutil.iter_modules(package.__path__)]
    return [route for module in modules for route in module.routes]


def no_such_route() -> Problem:
    return Problem(404, "no_such_route", "There is no such route.")


def http_handler(deps: object, routes: Iterable[Route]) -> Handler:
    by_key = {route.key: route for route in routes}

    def handle(event: Event, deadline: Deadline) -> dict[str, Any]:
        route = by_key.get(event["routeKey"])
        return answer_or_refuse(deps, route, lambda: Request.from_event(event, deadline)).for_api_gateway()

    return handle


def answer_or_refuse(deps: object, route: Route | None, read_request: Callable[[], Request]) -> Response:
    request, problem = None, None
    try:
        if route is None:
            raise no_such_route()
        response = route.answer(deps, request := read_request())
    except Exception as error:
        problem = as_problem(error)
        if problem.status >= 500:
            log_failure("request_failed", error)
        if route and request and route.on_refusal:
            route.on_refusal(deps, request, problem)
        response = Response.refusal(problem)
    log_request(route.key if route else "unknown", response.status, problem)
    return response


def as_problem(error: Exception) -> Problem:
    if isinstance(error, Problem):
        return error
    if isinstance(error, BotoCoreError | ClientError):
        return Unavailable("aws")
    return Problem(500, "internal_error", "The request failed on our side.")
