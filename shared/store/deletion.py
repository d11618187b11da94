"""A deletion under way, and the changes that start and cancel one."""

from datetime import datetime, timedelta
from typing import Self

from shared.core.models import Code
from shared.services.bridge_contract import GRACE_DAYS
from shared.store.account import AccountState
from shared.store.audit import AuditAction, audit
from shared.store.due import Due, Work
from shared.store.receipt_storage import Receipts, new_receipt_id
from shared.store.record import Record
from shared.store.vault import Change, Overwrite, Remove, Vault

CALLS_IN_FLIGHT = timedelta(minutes=2)
"""Longer than any call to the Bridge can last."""


class Deletion(Record):
    """Lives from the request until the receipt is issued or the request is cancelled."""

    KIND = "deletion"

    receipt_id: Code
    requested_at: datetime
    cancellable: bool = True
    """Not once Clerk has deleted the user."""
    removed: dict[Code, int] = {}  # noqa: RUF012 (pydantic copies a default)
    counted_to: dict[Code, bytes] = {}  # noqa: RUF012
    """For each place, the last name that `removed` includes. As bytes, which is how DynamoDB and S3 order names."""

    @classmethod
    def new(cls, requested_at: datetime, *, cancellable: bool = True) -> Self:
        return cls(receipt_id=new_receipt_id(), requested_at=requested_at, cancellable=cancellable)

    @property
    def erase_after(self) -> datetime:
        return self.requested_at + timedelta(days=GRACE_DAYS)


def owe_bridge(now: datetime) -> Overwrite:
    """Due only when every earlier call has ended, so the job's repeat of a hold or release is the last word."""
    return Overwrite(Due(work=Work.BRIDGE, at=now + CALLS_IN_FLIGHT))


def suspension(vault: Vault, deletion: Deletion) -> list[Change]:
    now = vault.now()
    return [
        vault.account.but(state=AccountState.SUSPENDED, deletion_requested_at=deletion.requested_at),
        deletion,
        audit(AuditAction.DELETION_REQUESTED, now),
        Overwrite(Due(work=Work.ERASURE, at=deletion.erase_after)),
        Overwrite(Due(work=Work.WITHDRAWAL, subject="all", at=now)),
        owe_bridge(now),
    ]


def cancellation(vault: Vault, deletion: Deletion) -> list[Change]:
    now = vault.now()
    return [
        vault.account.but(state=AccountState.ACTIVE, deletion_requested_at=None),
        Remove(deletion),
        audit(AuditAction.DELETION_CANCELLED, now),
        vault.table.delete(vault.owner, Due.key(Work.ERASURE, "")),
        Receipts(vault.table).discard(deletion.receipt_id),
        owe_bridge(now),
    ]
