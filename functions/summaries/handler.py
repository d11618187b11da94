"""The nightly summaries, which Soc draws on after the conversations have expired."""

from functools import partial

from functions.summaries.summarise import queue_due_days, summarise_day
from functions.summaries.wiring import wire
from shared.aws.queues import queue_handler
from shared.aws.trigger_router import QUEUE, dispatch
from shared.core.runtime import EntryPoint, Handler, Runtime

JOB = "summaries"


def build(runtime: Runtime) -> Handler:
    deps = wire(runtime)
    summarise = queue_handler(partial(summarise_day, deps))
    return dispatch({QUEUE: summarise, JOB: lambda _, deadline: queue_due_days(deps, deadline)})


handler = EntryPoint(build)
