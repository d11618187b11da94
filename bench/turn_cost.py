"""Measures one warm turn in the sandbox. It imports only what the first release has, so it can measure that too.

CPU is that of the handler's own thread less the time inside moto, so the stand-ins are not counted and the SDKs are.
"""

import json
import sys
import time
import uuid
from collections import Counter
from dataclasses import dataclass
from typing import Any
from unittest.mock import patch

from pocketsoc.sandbox import moto_backend
from pocketsoc.sandbox.api_gateway import http_event
from pocketsoc.sandbox.cloud import AwsCall
from pocketsoc.sandbox.loopback import HttpRequest
from pocketsoc.sandbox.sandbox import Sandbox
from pocketsoc.sandbox.visitor import Visitor

MESSAGE = (
    "I keep putting off the things that matter to me and then I lie awake wondering why. It is not that I lack the "
    "time. I think I am afraid that if I really try it will not be enough."
)
REPLY = (
    "It sounds as though the waiting protects you from finding something out, and that it also costs you your sleep. "
    "You say that you are afraid it will not be enough. Enough for whom, and who set that measure in the first place? "
    "What might you try tomorrow if nobody at all, not even you, were ever keeping any score?"
)


@dataclass(frozen=True)
class Cost:
    cpu_ms: float
    calls: Counter[str]


def post(box: Sandbox, person: Visitor, thread: str, text: str) -> Cost:
    headers = {"authorization": f"Bearer {person.token}", "idempotency-key": str(uuid.uuid4())}
    request = HttpRequest(
        "POST", f"/v1/threads/{thread}/messages", headers, json.dumps({"text": text, "onPii": "abstract"}).encode()
    )
    event = http_event("POST /v1/threads/{threadId}/messages", request, {"threadId": thread})
    calls: list[AwsCall] = []
    in_moto, answer = 0.0, moto_backend.answer

    def timed_answer(account_id: str, aws_request: Any) -> Any:
        nonlocal in_moto
        started = time.thread_time()
        response = answer(account_id, aws_request)
        in_moto += time.thread_time() - started
        return response

    box.aws_watchers[:] = [calls.append]
    with patch.object(moto_backend, "answer", timed_answer):
        started = time.thread_time()
        result = box.functions["gateway"].invoke(event)
        spent = time.thread_time() - started - in_moto
    if json.loads(result["body"]).get("status") != "answered":
        raise SystemExit(f"the message was not answered: {result['statusCode']}")
    return Cost(spent * 1000, Counter(call.service for call in calls))


def measure_each_line() -> None:
    """For each text on standard input, prints the CPU milliseconds of its turn in a new thread."""
    with Sandbox() as box:
        box.claude.reply = lambda _: REPLY
        person = Visitor(box)
        for line in sys.stdin:
            print(post(box, person, person.new_thread(), line.strip()).cpu_ms, flush=True)
