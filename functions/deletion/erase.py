"""Erases one person. Every step can be repeated, so after any failure the list is simply run again from its start."""

import secrets
from collections.abc import Callable

from functions.deletion.convex import convex_is_empty, wipe_convex
from functions.deletion.erasure import PAST_RETURN, Awaited, Erasure, NotYet, OutOfTime
from functions.deletion.issue_receipt import issue_receipt
from functions.deletion.places import FILES, KEYS, PLACES, RECORDS, WITHDRAWALS
from functions.deletion.wiring import Deps
from shared.aws.dynamo import Condition, retry_conflicts
from shared.aws.fan_out import hand_on
from shared.aws.queues import Nudge
from shared.core.deadline import Deadline
from shared.core.log import log
from shared.services.bridge_contract import Status, Verb
from shared.store.account import Account, AccountState
from shared.store.audit import AuditAction, AuditEvent
from shared.store.deletion import Deletion


class SomethingRemains(Exception):
    """The second reading found data. The queue's retry removes it."""


def erase(deps: Deps, nudge: Nudge, deadline: Deadline) -> None:
    erasure = retry_conflicts(lambda: _mark_as_erasing(deps, nudge.owner, deadline))
    if erasure is None:
        return
    try:
        for step in STEPS:
            step(erasure)
    except OutOfTime:
        hand_on(deps.erasures, nudge)
    except NotYet as wait:
        log("erasure_waiting", awaited=wait.awaited)
    else:
        log("erased", items=sum(erasure.deletion.removed.values()))


def _mark_as_erasing(deps: Deps, owner: str, deadline: Deadline) -> Erasure | None:
    """A message proves nothing: the person may have cancelled since. This write and a cancel exclude each other."""
    vault = deps.store.find(owner)
    deletion = vault.get(Deletion) if vault else None
    if vault is None or deletion is None:
        return None
    if vault.account.state not in PAST_RETURN:
        if vault.now() < deletion.erase_after:
            return None
        vault.write(vault.account.but(state=AccountState.ERASING), while_in=[AccountState.SUSPENDED])
    return Erasure(deps, vault, deletion, deadline)


def forget_identity(erasure: Erasure) -> None:
    status = erasure.deps.bridge.ask(Verb.FORGET, erasure.owner)
    if status is Status.UNKNOWN:  # It has nothing to forget. The content must go all the same.
        log("bridge_never_knew")
        erasure.bridge_knew_them = False
    elif status is not Status.FORGOTTEN:
        erasure.deps.bridge.ask(Verb.HOLD, erasure.owner)  # Starts the Bridge's clock if no hold ever got through.
        raise NotYet(Awaited.BRIDGE)


def leave_tombstone(erasure: Erasure) -> None:
    """Written as a bare item, since an `Account` would bring its default consent, plan and counters."""
    vault = erasure.vault
    if vault.account.state is AccountState.ERASED:
        return
    row = {"pk": vault.owner, "sk": Account.key(), "format": Account.FORMAT, "rev": secrets.token_hex(8)}
    erasing = Condition("#state = :erasing", {"erasing": AccountState.ERASING.value})
    day = vault.now().replace(hour=0, minute=0, second=0, microsecond=0)
    fact = AuditEvent(id=AuditAction.ERASED.value, action=AuditAction.ERASED, at=day)
    vault.table.write(
        vault.table.put(row | {"state": AccountState.ERASED.value}, erasing),
        vault.table.put(fact.to_item(vault.owner, vault.cipher)),
    )


def await_analytics(erasure: Erasure) -> None:
    if next(erasure.vault.table.query(erasure.owner, WITHDRAWALS, page_size=1), None):
        erasure.deps.withdrawals.nudge(erasure.owner)
        raise NotYet(Awaited.ANALYTICS)


def read_everything_again(erasure: Erasure) -> None:
    if not all(place.is_empty(erasure.deps, erasure.owner) for place in PLACES) or not convex_is_empty(erasure):
        raise SomethingRemains


STEPS: list[Callable[[Erasure], None]] = [
    forget_identity,
    KEYS.empty,
    RECORDS.empty,
    FILES.empty,
    leave_tombstone,
    wipe_convex,
    await_analytics,
    read_everything_again,
    issue_receipt,
]
