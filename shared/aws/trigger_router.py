"""For a function that is triggered in more than one way."""

from collections.abc import Mapping
from typing import Any

from shared.core.deadline import Deadline
from shared.core.runtime import Event, Handler

HTTP = "http"
QUEUE = "queue"


def dispatch(handlers: Mapping[str, Handler]) -> Handler:
    """The keys are HTTP, QUEUE, the name of a scheduled job, or the detail type of another EventBridge event."""

    def handle(event: Event, deadline: Deadline) -> Any:
        return handlers[_trigger(event)](event, deadline)

    return handle


def _trigger(event: Event) -> str:
    if "routeKey" in event:
        return HTTP
    if "Records" in event:
        return QUEUE
    return str(event["detail"]["job"] if event["detail-type"] == "Scheduled Event" else event["detail-type"])
