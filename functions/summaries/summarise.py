from functions.summaries.wiring import Deps
from shared.aws.fan_out import fan_out
from shared.aws.queues import Nudge
from shared.core.deadline import Deadline
from shared.core.log import log
from shared.store.account import AccountState
from shared.store.due import SummaryDue, Work, find_due
from shared.summaries.writing import Summariser


def queue_due_days(deps: Deps, deadline: Deadline) -> dict[str, int]:
    due = find_due(deps.store.table, Work.SUMMARY, deps.store.now()) if deps.claude else ()
    report = fan_out(deps.summaries, due, deadline)
    log("summaries_job", **report)
    return report


def summarise_day(deps: Deps, nudge: Nudge, deadline: Deadline) -> None:
    """A suspended person's day waits, in case they cancel.

    A locked person's is passed over, unless it had a summary that went with a deleted thread.
    """
    vault = deps.store.find(nudge.owner)
    if deps.claude is None or vault is None or vault.account.state is not AccountState.ACTIVE:
        return
    marker, locked = vault.get(SummaryDue, Work.SUMMARY, nudge.subject), vault.account.locked
    if marker and not (locked and marker.replaces_one):
        Summariser(deps.claude, deps.screener).settle(vault, marker, deadline, pass_over=locked)
