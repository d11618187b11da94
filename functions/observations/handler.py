"""The scheduled job "observations"."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

from functions.observations.observe import Observer, Outcome
from shared.aws.trigger_router import dispatch
from shared.core.deadline import Deadline
from shared.core.log import log
from shared.core.runtime import EntryPoint, Event, Handler, Runtime
from shared.services.claude import Claude
from shared.store.due import SHARDS
from shared.store.store import Store


def build(runtime: Runtime) -> Handler:
    observer = Observer(Store(runtime), Claude.if_configured(runtime))

    def observe(_: Event, deadline: Deadline) -> dict[str, int]:
        outcomes: Counter[Outcome] = Counter()
        with ThreadPoolExecutor(SHARDS) as pool:  # The time goes on waiting for Claude.
            for shard in [pool.submit(copy_context().run, observer.work_on, n, deadline) for n in range(SHARDS)]:
                outcomes += shard.result()
        report = {outcome.value: outcomes[outcome] for outcome in Outcome}
        log("observations_finished", **report)
        return report

    return dispatch({"observations": observe})


handler = EntryPoint(build)
