"""What AWS delivers in the background: events and queued messages. Here they wait until `settle` is called."""

import json
import threading
import uuid
from collections import defaultdict, deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from pocketsoc.sandbox.cloud import REGION, AwsCall
from pocketsoc.sandbox.lambdas import Function
from shared.core.runtime import Clock, InvocationFailed

ASYNC_ATTEMPTS = 3


class Delivery:
    def __init__(self, now: Clock) -> None:
        self.subscribers: dict[str, list[Function]] = defaultdict(list)
        """By the event's detail type."""
        self.consumers: dict[str, Function] = {}
        """By the queue's URL."""
        self.sent: list[dict[str, Any]] = []
        """Every event, queued message and direct invocation, for the x-ray."""
        self._now = now
        self._waiting: deque[Callable[[], object]] = deque()
        self._settling = threading.RLock()

    def later(self, work: Callable[[], object]) -> None:
        self._waiting.append(work)

    def settle(self) -> None:
        with self._settling:
            while self._waiting:
                self._waiting.popleft()()

    def notice(self, call: AwsCall) -> None:
        """Called once an AWS call has succeeded."""
        parameters = call.parameters
        if call.operation in ("PutEvents", "SendMessage", "SendMessageBatch", "Invoke"):
            self.sent.append({"from": call.function, "operation": call.operation, **parameters})
        if call.operation == "PutEvents":
            for entry in parameters["Entries"]:
                event = self.event(entry["Source"], entry["DetailType"], json.loads(entry["Detail"]))
                for function in self.subscribers[entry["DetailType"]]:
                    self.later(partial(_invoke_asynchronously, function, event))
        elif call.operation.startswith("SendMessage") and parameters["QueueUrl"] in self.consumers:
            self.later(partial(self._drain, parameters["QueueUrl"]))

    def event(self, source: str, detail_type: str, detail: object) -> dict[str, Any]:
        envelope = {"version": "0", "id": str(uuid.uuid4()), "time": f"{self._now():%Y-%m-%dT%H:%M:%SZ}"}
        return envelope | {"region": REGION, "source": source, "detail-type": detail_type, "detail": detail}

    def _drain(self, queue_url: str) -> None:
        """A failed message comes round again at once, until the queue moves it to its dead letters."""
        function = self.consumers[queue_url]
        sqs = function.account.client("sqs")
        while messages := sqs.receive_message(QueueUrl=queue_url).get("Messages"):
            receipt = {"QueueUrl": queue_url, "ReceiptHandle": messages[0]["ReceiptHandle"]}
            record = {"eventSource": "aws:sqs", "messageId": messages[0]["MessageId"], "body": messages[0]["Body"]}
            failed = True
            with suppress(InvocationFailed):
                failed = bool((function.invoke({"Records": [record]}) or {}).get("batchItemFailures"))
            if failed:
                sqs.change_message_visibility(**receipt, VisibilityTimeout=0)
            else:
                sqs.delete_message(**receipt)


def _invoke_asynchronously(function: Function, event: dict[str, Any]) -> None:
    for _ in range(ASYNC_ATTEMPTS):
        with suppress(InvocationFailed):
            function.invoke(event)
            return
