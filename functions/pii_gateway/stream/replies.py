"""A turn with Soc as server-sent events: `delta` for each piece of the reply, then `result` or `error`."""

from collections.abc import Callable, Generator
from contextvars import copy_context
from dataclasses import replace
from queue import SimpleQueue
from threading import Thread

from functions.pii_gateway.wiring import Deps
from shared.core.errors import Problem
from shared.http.request import Request
from shared.http.response import Response
from shared.http.routes import Route, answer_or_refuse
from shared.http.streaming import StreamedResponse, server_sent_event


def stream_reply(deps: Deps, route: Route, read_request: Callable[[], Request]) -> Response:
    """The plain route runs in a thread of its own, so it stores the reply whether or not anyone is still listening.

    A refusal that comes before the first piece is a plain response, with its own status.
    """
    made: SimpleQueue[str | Response] = SimpleQueue()

    def take_turn() -> None:
        response = Response.refusal(Problem(500, "internal_error", "The request failed on our side."))
        try:
            response = answer_or_refuse(replace(deps, on_text=made.put), route, read_request)
        finally:
            made.put(response)

    turn = Thread(target=copy_context().run, args=(take_turn,))
    turn.start()
    first = made.get()
    if isinstance(first, Response) and first.status >= 400:
        return first

    def events() -> Generator[bytes, None, None]:
        item = first
        try:
            while isinstance(item, str):
                if item:
                    yield server_sent_event("delta", {"text": item})
                item = made.get()
            yield server_sent_event("error" if item.status >= 400 else "result", item.body)
        finally:
            turn.join()  # Lambda freezes the process once the response has ended.

    return StreamedResponse(200, chunks=events())
