"""The scheduled job that repeats each hold and release until the Bridge, and Convex if any, have confirmed it."""

from contextlib import suppress

from functions.account.deletion import delete_for_good, tell_convex, tell_the_bridge
from functions.account.wiring import Deps
from shared.core.deadline import Deadline
from shared.core.errors import Conflict, Unavailable
from shared.core.log import log, log_failure
from shared.services.bridge_contract import Status
from shared.store.account import AccountState
from shared.store.deletion import CALLS_IN_FLIGHT
from shared.store.due import Due, Work, find_due
from shared.store.vault import Remove

NAME = "holds"
SECONDS_FOR_ONE = 3


def confirm_holds(deps: Deps, deadline: Deadline) -> dict[str, int]:
    report = {"confirmed": 0, "failed": 0, "finished": True}
    for owner, _ in find_due(deps.store.table, Work.BRIDGE, deps.store.now()):
        if deadline.seconds_left < SECONDS_FOR_ONE:
            report["finished"] = False
            break
        try:
            report["confirmed"] += _confirm(deps, owner, deadline)
        except Exception as error:
            log_failure("bridge_call_failed", error)
            report["failed"] += 1
    log("holds_job", **report)
    return report


def _confirm(deps: Deps, owner: str, deadline: Deadline) -> bool:
    vault = deps.store.find(owner)
    marker = vault.get(Due, Work.BRIDGE, "") if vault else None
    if vault is None or marker is None or marker.at > vault.now():
        return False
    with suppress(Conflict):  # A newer request or cancellation has left its own marker.
        # Put off first, so that one that always fails cannot starve the rest.
        later = marker.but(at=vault.now() + CALLS_IN_FLIGHT)
        later = later.but(rev=vault.write(later, while_in=tuple(AccountState))[later.sort_key])
        convex_knows = tell_convex(deps, owner)
        if tell_the_bridge(deps, owner, deadline) is Status.NOT_RELEASABLE:
            delete_for_good(deps, owner)
        if not convex_knows:
            raise Unavailable("convex")
        vault.write(Remove(later), while_in=tuple(AccountState))
        return True
    return False
