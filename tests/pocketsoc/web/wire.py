import json
from dataclasses import dataclass

from shared.core.errors import Problem
from shared.http.response import Response


def problem(status, code, **extra):
    return Response.refusal(Problem(status, code, "Scripted.", **extra))


def answer_is_lost(carry_out):
    carry_out()
    return Response(504, b'{"message": "Endpoint request timed out"}')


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
