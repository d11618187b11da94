"""The scheduled job for work on a person's keys and seals: lock resets whose wait is over, and resealing."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from functions.account.lock_reset import carry_out_reset
from functions.account.reseal import mark_everyone, reseal_in_a_job
from functions.account.wiring import Deps
from shared.core.deadline import Deadline
from shared.core.log import log, log_failure
from shared.store.due import Work, owners_due
from shared.store.resumable import UNTIL_ERASURE, Steps, run_steps
from shared.store.vault import Suspended, Vault

NAME = "keys"
SECONDS_FOR_A_STEP = 8


def do_key_work(deps: Deps, deadline: Deadline) -> dict[str, int]:
    """What does not fit is taken up by the next run."""
    report, store = {"failed": 0}, deps.store

    def for_each(work: Work, steps_for: Callable[[Vault], Steps]) -> Steps:
        for owner in owners_due(store.table, work, store.now()):
            try:
                with suppress(Suspended):
                    if (vault := store.find(owner)) and vault.account.state in UNTIL_ERASURE:
                        yield from steps_for(vault)
            except Exception as error:  # One bad account must not hold up those behind it.
                log_failure("key_work_failed", error)
                report["failed"] += 1
            yield

    def everything() -> Steps:
        yield from for_each(Work.LOCK_RESET, partial(carry_out_reset, deps))
        yield from mark_everyone(store)
        yield from for_each(Work.RESEAL, partial(reseal_in_a_job, store))

    report["finished"] = run_steps(everything(), deadline.within(deadline.seconds_left - SECONDS_FOR_A_STEP))
    log("keys_job", **report)
    return report
