"""Brings deletions back into step between the two accounts. It writes states and markers, and the jobs do the rest."""

from dataclasses import replace
from datetime import datetime
from typing import NoReturn

from functions.bridge.slot import Slot, State
from functions.deletion.erasure import PAST_RETURN
from functions.deletion.places import TOMBSTONE
from pocketsoc.operator.restore.findings import Findings, Mend
from shared.aws.dynamo import Table, retry_conflicts
from shared.core.runtime import Clock
from shared.sealing.cipher import CannotOpen
from shared.store.account import Account, AccountState, ConsentTier
from shared.store.deletion import CALLS_IN_FLIGHT, Deletion, cancellation, owe_bridge, suspension
from shared.store.due import Due, Work
from shared.store.vault import Change, Overwrite, Vault

Plan = tuple[Mend, list[Change]] | None


def mend_deletion(
    reflections: Table, keys: Table, slot: Slot, now: Clock, *, bridge_is_current: bool, apply: bool
) -> Findings:
    def attempt() -> Findings:
        vault = Vault(slot.pseudo_id, Account(), ConsentTier.A, reflections, now, _no_keys)
        vault = replace(vault, account=vault.get(Account) or Account())
        if (plan := _plan(vault, keys, slot, bridge_is_current)) is None:
            return set()
        mend, changes = plan
        if apply:
            vault.write(*changes, while_in=tuple(AccountState))
        return {mend}

    return retry_conflicts(attempt)


def _plan(vault: Vault, keys: Table, slot: Slot, bridge_is_current: bool) -> Plan:
    state = vault.account.state
    pending = None if state is AccountState.ACTIVE else vault.get(Deletion)
    if slot.past_return or state in PAST_RETURN:  # Neither is ever undone, so either side's word is enough.
        if state in PAST_RETURN and (pending or (slot.state is State.FORGOTTEN and _is_bare(vault, keys))):
            return None
        return Mend.ERASE_AGAIN, _erasure(vault, pending or Deletion.new(vault.now(), cancellable=False))
    if not bridge_is_current:
        in_step = (slot.state is State.HELD) == (pending is not None)
        return None if in_step else (Mend.TELL_BRIDGE, [owe_bridge(vault.now())])
    if slot.held_at is None:
        return (Mend.CANCEL, cancellation(vault, pending)) if pending else None
    if pending and slot.held_at < pending.requested_at + CALLS_IN_FLIGHT:
        return None
    return Mend.SUSPEND, suspension(vault, _as_held(pending, slot.held_at, cancellable=not slot.deleted_at_clerk))


def _is_bare(vault: Vault, keys: Table) -> bool:
    only_tombstone = all(item["sk"] in TOMBSTONE for item in vault.table.query(vault.owner, page_size=3))
    return only_tombstone and next(keys.query(vault.owner, page_size=1), None) is None


def _as_held(pending: Deletion | None, held_at: datetime, *, cancellable: bool) -> Deletion:
    return (pending or Deletion.new(held_at)).but(requested_at=held_at, cancellable=cancellable)


def _erasure(vault: Vault, deletion: Deletion) -> list[Change]:
    now = vault.now()
    return [
        vault.account.but(state=AccountState.ERASING),
        deletion,
        Overwrite(Due(work=Work.ERASURE, at=now)),
        Overwrite(Due(work=Work.WITHDRAWAL, subject="all", at=now)),
    ]


def _no_keys() -> NoReturn:
    raise CannotOpen
