"""Erasure: a daily job that queues each due account, and the worker that erases one.

Without analytics, the worker's queue also gets the withdrawals that the ETL would have taken.
"""

from functions.deletion import pending
from functions.deletion.erase import erase
from functions.deletion.wiring import wire
from functions.deletion.withdrawals import clear_withdrawals
from shared.aws.queues import Nudge, queue_handler
from shared.aws.trigger_router import QUEUE, dispatch
from shared.core.deadline import Deadline
from shared.core.runtime import EntryPoint, Handler, Runtime


def build(runtime: Runtime) -> Handler:
    deps = wire(runtime)

    def work(nudge: Nudge, deadline: Deadline) -> None:
        if not deps.analytics_enabled:
            clear_withdrawals(deps, nudge.owner)
        erase(deps, nudge, deadline)  # Does nothing unless this person's erasure is due.

    return dispatch(
        {
            pending.NAME: lambda _, deadline: pending.process_pending_deletions(deps, deadline),
            QUEUE: queue_handler(work),
        }
    )


handler = EntryPoint(build)
