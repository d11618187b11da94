"""What one warm, clean message costs the gateway, in a new thread and in one of 1,000 messages.

CPU is that of the handler's own thread less the time inside moto, so the stand-ins are not counted and the SDKs are.
"""

import json
import statistics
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
from shared.core.ids import new_id
from shared.store.conversations import Message
from shared.store.store import Store

MESSAGE = (
    "I keep putting off the things that matter to me and then I lie awake wondering why. It is not that I lack the "
    "time. I think I am afraid that if I really try it will not be enough."
)
REPLY = (
    "It sounds as though the waiting protects you from finding something out, and that it also costs you your sleep. "
    "You say that you are afraid it will not be enough. Enough for whom, and who set that measure in the first place? "
    "What might you try tomorrow if nobody at all, not even you, were ever keeping any score?"
)
SAMPLES = 15
LONG_THREAD = 1_000


@dataclass(frozen=True)
class Cost:
    cpu_ms: float
    calls: Counter[str]


def post(box: Sandbox, person: Visitor, thread: str) -> Cost:
    headers = {"authorization": f"Bearer {person.token}", "idempotency-key": str(uuid.uuid4())}
    request = HttpRequest("POST", f"/v1/threads/{thread}/messages", headers, json.dumps({"text": MESSAGE}).encode())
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


def lengthen(box: Sandbox, person: Visitor, thread: str) -> None:
    """Stores copies of the first exchange, since posting them all through moto would take minutes."""
    vault = Store(box.runtime_for(box.functions["gateway"])).find_or_create(person.pseudo_id)
    exchange = list(vault.each(Message, thread))
    for _ in range(LONG_THREAD // 2 - 1):
        vault.write(*(message.but(id=new_id(box.now()), rev=None) for message in exchange))


def report(name: str, costs: list[Cost]) -> float:
    cpu = statistics.median(cost.cpu_ms for cost in costs)
    dynamodb, kms = (max(cost.calls[service] for cost in costs) for service in ("dynamodb", "kms"))
    print(f"{name:<28}{cpu:6.1f} ms CPU, {dynamodb} DynamoDB calls, {kms} KMS calls")
    return cpu


def main() -> None:
    with Sandbox() as box:
        box.claude.reply = lambda _: REPLY
        person = Visitor(box)
        long_thread = person.new_thread()
        person.say(long_thread, MESSAGE)
        lengthen(box, person, long_thread)
        post(box, person, long_thread)
        pairs = [(post(box, person, person.new_thread()), post(box, person, long_thread)) for _ in range(SAMPLES)]
    print(f"A message of {len(MESSAGE.split())} words with a reply of {len(REPLY.split())}, median of {SAMPLES}:")
    new = report("new thread", [pair[0] for pair in pairs])
    long = report(f"thread of {LONG_THREAD:,} messages", [pair[1] for pair in pairs])
    print(f"long / new: {long / new:.2f}")


if __name__ == "__main__":
    main()
