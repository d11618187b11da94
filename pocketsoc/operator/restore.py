"""After a table is restored from a backup, brings deletions back into step between the two accounts.

It writes only states and markers in the reflection table; the ordinary jobs then do the work. Of the mapping table it
reads no attribute that holds an identity.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum
from functools import partial
from typing import NoReturn

import boto3

from functions.bridge.mapping import SLOT
from functions.bridge.slot import Slot, State
from functions.deletion.erasure import PAST_RETURN
from functions.deletion.places import TOMBSTONE
from shared.aws.dynamo import Table, from_wire, retry_conflicts
from shared.core.runtime import Clock
from shared.sealing.cipher import CannotOpen
from shared.store.account import Account, AccountState, ConsentTier
from shared.store.deletion import CALLS_IN_FLIGHT, Deletion, cancellation, owe_bridge, suspension
from shared.store.due import Due, Work
from shared.store.vault import Change, Overwrite, Vault


class Mend(StrEnum):
    ERASE_AGAIN = "to erase again"
    SUSPEND = "to suspend again"
    CANCEL = "to cancel again"
    TELL_BRIDGE = "to hold or release again"
    NOTHING = "in step"


def slots(identity: boto3.Session, mapping_table: str) -> Iterator[Slot]:
    pages = identity.client("dynamodb").get_paginator("scan")
    for page in pages.paginate(
        TableName=mapping_table,
        ConsistentRead=True,
        ProjectionExpression="pseudoId, #state, heldAt, deletedAtClerk",
        FilterExpression="sk = :slot",
        ExpressionAttributeNames={"#state": "state"},
        ExpressionAttributeValues={":slot": {"S": SLOT}},
    ):
        yield from (Slot.model_validate(from_wire(item)) for item in page["Items"])


@dataclass(frozen=True)
class Restore:
    reflections: Table
    keys: Table
    now: Clock
    bridge_is_current: bool
    """False if it was the mapping table that was restored."""

    def mend(self, people: Iterator[Slot], *, apply: bool) -> Counter[Mend]:
        return Counter(retry_conflicts(partial(self._mend_one, slot, apply)) for slot in people)

    def _mend_one(self, slot: Slot, apply: bool) -> Mend:
        vault = Vault(slot.pseudo_id, Account(), ConsentTier.A, self.reflections, self.now, _no_keys)
        mend, changes = self._plan(replace(vault, account=vault.get(Account) or Account()), slot)
        if apply and changes:
            vault.write(*changes, while_in=tuple(AccountState))
        return mend

    def _plan(self, vault: Vault, slot: Slot) -> tuple[Mend, list[Change]]:
        state = vault.account.state
        pending = None if state is AccountState.ACTIVE else vault.get(Deletion)
        if slot.past_return or state in PAST_RETURN:  # Neither is ever undone, so either side's word is enough.
            if state in PAST_RETURN and (pending or (slot.state is State.FORGOTTEN and self._is_bare(vault.owner))):
                return Mend.NOTHING, []
            return Mend.ERASE_AGAIN, _erasure(vault, pending or Deletion.new(self.now(), cancellable=False))
        if not self.bridge_is_current:
            in_step = (slot.state is State.HELD) == (pending is not None)
            return (Mend.NOTHING, []) if in_step else (Mend.TELL_BRIDGE, [owe_bridge(self.now())])
        if slot.held_at is None:
            return (Mend.CANCEL, cancellation(vault, pending)) if pending else (Mend.NOTHING, [])
        if pending and slot.held_at < pending.requested_at + CALLS_IN_FLIGHT:
            return Mend.NOTHING, []
        return Mend.SUSPEND, suspension(vault, _as_held(pending, slot.held_at, cancellable=not slot.deleted_at_clerk))

    def _is_bare(self, owner: str) -> bool:
        only_tombstone = all(item["sk"] in TOMBSTONE for item in self.reflections.query(owner, page_size=3))
        return only_tombstone and next(self.keys.query(owner, page_size=1), None) is None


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
