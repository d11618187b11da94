"""Finishes deleting threads, applies retention and removes what has expired."""

from functools import partial

from functions.deletion.sweeps.sweep import queue_due_people, sweep_person
from functions.deletion.sweeps.wiring import wire
from shared.aws.queues import queue_handler
from shared.aws.trigger_router import QUEUE, dispatch
from shared.core.runtime import EntryPoint, Handler, Runtime

JOB = "retention"


def build(runtime: Runtime) -> Handler:
    deps = wire(runtime)
    return dispatch(
        {JOB: lambda _, deadline: queue_due_people(deps, deadline), QUEUE: queue_handler(partial(sweep_person, deps))}
    )


handler = EntryPoint(build)
