"""The daily job."""

from datetime import timedelta

from functions.deletion.wiring import Deps
from shared.aws.fan_out import fan_out
from shared.core.deadline import Deadline
from shared.core.log import log
from shared.store.due import Work, find_due

NAME = "deletion"
OVERDUE_AFTER = timedelta(days=2)


def process_pending_deletions(deps: Deps, deadline: Deadline) -> dict[str, int]:
    table, now = deps.store.table, deps.store.now()
    overdue = sum(1 for _ in find_due(table, Work.ERASURE, now - OVERDUE_AFTER))
    if overdue:
        log("erasure_overdue", accounts=overdue)
    report = fan_out(deps.erasures, find_due(table, Work.ERASURE, now), deadline) | {"overdue": overdue}
    log("deletion_job", **report)
    return report
