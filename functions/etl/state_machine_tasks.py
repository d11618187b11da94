"""The state machine's steps. Their payloads hold only a run id, shard numbers and counts.

`plan` comes first, then `work` for each shard and `finish`, each repeated while it answers `more`. Any step can be
retried and runs may overlap, because a batch is merged on its ids and its markers are removed only after the commit.
"""

from typing import Any, Literal
from uuid import UUID

from pydantic import Field

from functions.etl import pending
from functions.etl.month_end import close_months, expire
from functions.etl.runs import Run
from functions.etl.shard import work_on
from functions.etl.wiring import Deps
from shared.analytics.months import day_of
from shared.core.deadline import Deadline
from shared.core.log import log, log_failure
from shared.core.models import Model
from shared.core.runtime import Event
from shared.store.due import SHARDS


class Work(Model):
    step: Literal["work"]
    run_id: UUID
    shard: int = Field(ge=0, lt=SHARDS)


class Finish(Model):
    step: Literal["finish"]
    run_id: UUID
    failed: bool = False


def plan(deps: Deps, _: Event, deadline: Deadline) -> dict[str, Any]:
    with deps.database.connect(deadline) as connection:
        run = Run.start(connection, day_of(deps.store.now()))
    return {"runId": str(run.id), "shards": list(range(SHARDS))}


def work(deps: Deps, event: Event, deadline: Deadline) -> dict[str, Any]:
    step = Work.model_validate(event, extra="ignore")
    with deps.database.connect(deadline) as connection:
        more = work_on(deps, Run(connection, step.run_id), step.shard, deadline)
    return {"runId": str(step.run_id), "shard": step.shard, "more": more}


def finish(deps: Deps, event: Event, deadline: Deadline) -> dict[str, Any]:
    """Also after a failure, since old text must go regardless. Only a complete run closes a month."""
    step = Finish.model_validate(event, extra="ignore")
    with deps.database.connect(deadline) as connection:
        run = Run(connection, step.run_id)
        if not (more := expire(deps, run, deadline)):
            if not step.failed:
                close_months(deps, run)
            run.end(failed=step.failed)
        report = run.report()
    if not more:
        counts = {name: value for name, value in report.items() if isinstance(value, int)}
        log("etl_failed" if step.failed else "etl_finished", **counts)
    return report | {"failed": step.failed, "more": more}


def requeue(deps: Deps, _: Event, __: Deadline) -> dict[str, Any]:
    return {"requeued": pending.requeue(deps.store.table, deps.salts.open_from())}


STEPS = {step.__name__: step for step in (plan, work, finish, requeue)}


def take_step(deps: Deps, event: Event, deadline: Deadline) -> dict[str, Any]:
    try:
        return STEPS[event["step"]](deps, event, deadline)
    except Exception as error:
        log_failure("etl_failed", error)
        raise
