"""Analytics: the state machine's steps, the withdrawals queue and, on deploy, the migrations."""

from functools import cache
from typing import Any

from functions.etl.state_machine_tasks import take_step
from functions.etl.wiring import wire
from functions.etl.withdraw import withdraw
from shared.analytics.database import Database
from shared.aws.queues import Nudge, queue_handler
from shared.core.deadline import Deadline
from shared.core.runtime import EntryPoint, Event, Handler, Runtime


def build(runtime: Runtime) -> Handler:
    deps = cache(lambda: wire(runtime))  # The function that only migrates has none of the store's settings.

    def on_nudge(nudge: Nudge, deadline: Deadline) -> None:
        with deps().database.connect(deadline) as connection:
            withdraw(deps(), connection, nudge.owner)

    def handle(event: Event, deadline: Deadline) -> Any:
        if "Records" in event:
            return queue_handler(on_nudge)(event, deadline)
        if event["step"] == "migrate":
            return {"applied": Database(runtime).migrate(deadline)}
        return take_step(deps(), event, deadline)

    return handle


handler = EntryPoint(build)
