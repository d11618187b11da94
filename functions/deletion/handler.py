"""Erasure: a daily job that queues each due account, and the worker that erases one."""

from functools import partial

from functions.deletion import pending
from functions.deletion.erase import erase
from functions.deletion.wiring import wire
from shared.aws.queues import queue_handler
from shared.aws.trigger_router import QUEUE, dispatch
from shared.core.runtime import EntryPoint, Handler, Runtime


def build(runtime: Runtime) -> Handler:
    deps = wire(runtime)
    return dispatch(
        {
            pending.NAME: lambda _, deadline: pending.process_pending_deletions(deps, deadline),
            QUEUE: queue_handler(partial(erase, deps)),
        }
    )


handler = EntryPoint(build)
