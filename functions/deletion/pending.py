"""The daily job."""

from datetime import timedelta

from functions.deletion.wiring import Deps
from functions.deletion.withdrawals import clear_withdrawals
from shared.aws.fan_out import fan_out
from shared.core.deadline import Deadline
from shared.core.log import log
from shared.store.due import Work, find_due, owners_due

NAME = "deletion"
OVERDUE_AFTER = timedelta(days=2)


def process_pending_deletions(deps: Deps, deadline: Deadline) -> dict[str, int]:
    table, now = deps.store.table, deps.store.now()
    overdue = sum(1 for _ in find_due(table, Work.ERASURE, now - OVERDUE_AFTER))
    if overdue:
        log("erasure_overdue", accounts=overdue)
    report = fan_out(deps.erasures, find_due(table, Work.ERASURE, now), deadline) | {"overdue": overdue}
    log("deletion_job", **report)
    if not deps.analytics_enabled:  # For those whose queued message was lost.
        for owner in owners_due(table, Work.WITHDRAWAL, now):
            clear_withdrawals(deps, owner)
    return report
