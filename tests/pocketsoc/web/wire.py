import json
import threading
from contextlib import contextmanager
from dataclasses import dataclass

from shared.core.errors import Problem
from shared.http.response import Response
from shared.http.streaming import StreamedResponse


def problem(status, code, **extra):
    return Response.refusal(Problem(status, code, "Scripted.", **extra))


def answer_is_lost(carry_out):
    carry_out()
    return Response(504, b'{"message": "Endpoint request timed out"}')


def edited(edit):
    """Carries a streamed request out, and sends what `edit` makes of its events."""

    def answer(carry_out):
        streamed = carry_out()
        if not isinstance(streamed, StreamedResponse):
            return streamed
        return StreamedResponse(200, chunks=(chunk for chunk in edit(list(streamed.chunks))))

    return answer


@dataclass
class Seen:
    route: str
    headers: dict
    body: bytes

    def json(self):
        return json.loads(self.body)


class Wire:
    """Stands between a client and the sandbox's two APIs, to see each request and to answer some in their place."""

    def __init__(self, box, monkeypatch):
        self.seen = []
        self._scripts = {}
        for prefix, respond in list(box.door.mounts.items()):
            monkeypatch.setitem(box.door.mounts, prefix, self._tap(prefix, respond))

    def script(self, ending, *answers):
        """An answer is a response, or a function that is handed the means to carry the request out."""
        self._scripts[ending] = list(answers)

    @contextmanager
    def holding_back_the_result(self):
        """The next streamed message gives its deltas, and its result only when the block ends."""
        released = threading.Event()

        def held(events):
            yield from events[:-1]
            released.wait()
            yield events[-1]

        self.script("/messages", edited(held))
        try:
            yield
        finally:
            released.set()

    def to(self, ending):
        return [request for request in self.seen if request.route.endswith(ending)]

    def _tap(self, prefix, respond):
        def tapped(request):
            route = f"{request.method} {prefix}{request.path}"
            self.seen.append(Seen(route, request.headers, request.body))
            for ending, answers in self._scripts.items():
                if route.endswith(ending) and answers:
                    answer = answers.pop(0)
                    return answer(lambda: respond(request)) if callable(answer) else answer
            return respond(request)

        return tapped
