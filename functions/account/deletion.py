"""Asking for deletion and cancelling it. Each is saved first, so neither depends on the Bridge being up."""

from functions.account.wiring import Deps
from shared.aws.dynamo import Item, retry_conflicts
from shared.core import limits
from shared.core.deadline import Deadline
from shared.core.errors import Conflict, OverLimit, Problem
from shared.core.log import log, log_failure
from shared.services.bridge_contract import Status, Verb
from shared.store.account import AccountState
from shared.store.deletion import Deletion, cancellation, suspension
from shared.store.receipt_storage import new_code
from shared.store.resumable import UNTIL_ERASURE
from shared.store.vault import Change, Unchanged, Vault

SECONDS_FOR_THE_BRIDGE = 23
SECONDS_FOR_CONVEX = 3


def erasure_started() -> Problem:
    return Problem(409, "erasure_started", "Erasure has begun and cannot be changed.")


def not_cancellable() -> Problem:
    return Problem(409, "deletion_not_cancellable", "The sign-in itself was deleted, so this cannot be cancelled.")


def request_deletion(deps: Deps, owner: str, deadline: Deadline) -> tuple[Deletion, str]:
    """Asking again keeps the first date and gives one more receipt code; the earlier ones stay good."""

    def save() -> tuple[Deletion, str]:
        vault, pending = _before_erasure(deps, owner)
        receipt = deps.receipts.get(pending.receipt_id) if pending else None
        if receipt and len(receipt.get("codeHashes", [])) >= limits.CODES_PER_RECEIPT:
            raise OverLimit("too_many_receipt_codes", limits.CODES_PER_RECEIPT, "receipt codes for one deletion", 422)
        deletion = pending or Deletion.new(vault.now())
        code = new_code(deletion.receipt_id)
        changes = [Unchanged(pending)] if pending else suspension(vault, deletion)
        vault.write(*changes, deps.receipts.add_code(deletion.receipt_id, code), while_in=UNTIL_ERASURE)
        return deletion, code

    deletion, code = retry_conflicts(save)
    log("deletion_requested")
    deps.withdrawals.nudge(owner)
    tell_convex(deps, owner)
    _try_the_bridge(deps, owner, deadline)
    return deletion, code


def cancel_deletion(deps: Deps, owner: str, deadline: Deadline) -> None:
    def save() -> tuple[Deletion, Item | None] | None:
        vault, pending = _before_erasure(deps, owner)
        if pending is None:
            return None
        if not pending.cancellable:
            raise not_cancellable()
        codes = deps.receipts.get(pending.receipt_id)
        vault.write(*cancellation(vault, pending), while_in=UNTIL_ERASURE)
        return pending, codes

    if (cancelled := retry_conflicts(save)) is None:
        return
    log("deletion_cancelled")
    tell_convex(deps, owner)
    if _try_the_bridge(deps, owner, deadline) is Status.NOT_RELEASABLE:  # Clerk's news had not reached us yet.
        delete_for_good(deps, owner, *cancelled)
        raise not_cancellable()


def delete_for_good(deps: Deps, owner: str, earlier: Deletion | None = None, codes: Item | None = None) -> None:
    """Start a deletion that cannot be cancelled, or make the pending one so. `earlier` is one to take up again."""

    def save() -> None:
        vault, pending = _before_erasure(deps, owner)
        changes: list[Change] = []
        if pending is None:
            changes += suspension(vault, (earlier or Deletion.new(vault.now())).but(cancellable=False, rev=None))
            changes += [deps.receipts.put_back(codes)] if codes else []
        elif pending.cancellable:
            changes.append(pending.but(cancellable=False))
        if changes:
            vault.write(*changes, while_in=UNTIL_ERASURE)

    if deps.store.find_or_create(owner).account.state in UNTIL_ERASURE:
        retry_conflicts(save)
        deps.withdrawals.nudge(owner)
        tell_convex(deps, owner)


def tell_the_bridge(deps: Deps, owner: str, deadline: Deadline) -> Status:
    """Hold or release, as the account stands; and again if it changed meanwhile, since two calls may have crossed."""
    verb = _verb_owed(deps, owner)
    while True:
        status = deps.bridge.ask(verb, owner)
        if (latest := _verb_owed(deps, owner)) is verb or deadline.seconds_left < SECONDS_FOR_THE_BRIDGE:
            return status
        verb = latest


def tell_convex(deps: Deps, owner: str) -> bool:
    """The same for Convex, if there is one. Returns False if the "holds" job has to try again."""
    deadline, told = Deadline.after(SECONDS_FOR_CONVEX), None
    try:
        while deps.convex and (owed := _verb_owed(deps, owner)) is not told:
            deps.convex.suspend(owner, deadline, suspended=owed is Verb.HOLD)
            told = owed
    except Exception as error:
        log_failure("convex_not_told", error)
        return False
    return True


def _verb_owed(deps: Deps, owner: str) -> Verb:
    return Verb.RELEASE if deps.store.find_or_create(owner).account.state is AccountState.ACTIVE else Verb.HOLD


def _try_the_bridge(deps: Deps, owner: str, deadline: Deadline) -> Status | None:
    """The change is saved with a marker for the "holds" job, so an error would tell the person something untrue."""
    try:
        return tell_the_bridge(deps, owner, deadline)
    except Exception as error:
        log_failure("bridge_call_failed", error)
        return None


def _before_erasure(deps: Deps, owner: str) -> tuple[Vault, Deletion | None]:
    vault = deps.store.find_or_create(owner)
    if vault.account.state not in UNTIL_ERASURE:
        raise erasure_started()
    deletion = vault.get(Deletion)
    if (deletion is None) != (vault.account.state is AccountState.ACTIVE):  # It changed between the two reads.
        raise Conflict
    return vault, deletion
