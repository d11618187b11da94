from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from itertools import chain

from functions.deletion.sweeps.wiring import Deps
from shared.aws.fan_out import fan_out, hand_on
from shared.aws.queues import Nudge
from shared.core.deadline import Deadline
from shared.core.errors import Conflict
from shared.core.log import log
from shared.erasure.retention_markers import Scope, sweep_for_day
from shared.erasure.retention_sweep import walk_if_due
from shared.erasure.stale_markers import remove_stale_markers
from shared.erasure.thread_purge import purge_thread
from shared.store.attachment_files import discard
from shared.store.conversations import Attachment
from shared.store.due import Due, Work, find_due
from shared.store.files import Files
from shared.store.resumable import UNTIL_ERASURE, Steps, run_steps
from shared.store.vault import Remove, Suspended, Unchanged, Vault

SECONDS_FOR_A_STEP = 10
SUMMARY_OVERDUE = timedelta(days=1)


def queue_due_people(deps: Deps, deadline: Deadline) -> dict[str, int]:
    table, now = deps.store.table, deps.store.now()
    due = chain(
        *(find_due(table, work, now) for work in (Work.THREAD_DELETION, Work.ATTACHMENT, Work.RETENTION)),
        find_due(table, Work.SUMMARY, now - SUMMARY_OVERDUE),
    )
    report = fan_out(deps.sweeps, ((owner, "") for owner, _ in due), deadline)
    log("retention_job", **report)
    return report


def sweep_person(deps: Deps, nudge: Nudge, deadline: Deadline) -> None:
    """Do all that is due for one person. What does not fit this invocation goes back on the queue."""
    vault = deps.store.find(nudge.owner)
    if vault is None or vault.account.state not in UNTIL_ERASURE:
        return
    with suppress(Suspended):  # Erasure began meanwhile.
        if not run_steps(_due_work(vault, deps.files), deadline.within(deadline.seconds_left - SECONDS_FOR_A_STEP)):
            hand_on(deps.sweeps, nudge)


def _due_work(vault: Vault, files: Files) -> Steps:
    for marker in _due(vault, Work.THREAD_DELETION):
        yield from purge_thread(vault, files, marker.subject)
    for marker in _due(vault, Work.SUMMARY, SUMMARY_OVERDUE):
        _stand_in_for_summary(vault, marker)
    expiring = any(_due(vault, Work.RETENTION))
    for scope in Scope:
        yield from walk_if_due(vault, scope)
    if expiring:
        yield from remove_stale_markers(vault)
    for marker in _due(vault, Work.ATTACHMENT):
        _collect_file(vault, files, marker)
        yield


def _due(vault: Vault, work: Work, overdue_by: timedelta = timedelta()) -> Iterator[Due]:
    return (marker for marker in vault.each(Due, work) if marker.at + overdue_by <= vault.now())


def _stand_in_for_summary(vault: Vault, marker: Due) -> None:
    """Summarising a day schedules its sweep. A day that is never summarised is swept all the same."""
    if vault.account.conversation_expiry(marker.at) <= vault.now():
        with suppress(Conflict):  # The marker stays for the next run.
            sweep = sweep_for_day(vault, date.fromisoformat(marker.subject))
            vault.write(Remove(marker), sweep, while_in=UNTIL_ERASURE)


def _collect_file(vault: Vault, files: Files, marker: Due) -> None:
    """The record goes first, unless a message claimed the file at the last moment and so moved its marker."""
    record = vault.table.delete(vault.owner, Attachment.key(*marker.subject.split("/")))
    with suppress(Conflict):
        vault.write(Unchanged(marker), record, while_in=UNTIL_ERASURE)
        discard(vault, files, marker.subject)
