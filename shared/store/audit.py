"""The privacy actions on an account: append-only, and free of content."""

from datetime import datetime
from enum import StrEnum

from shared.core.ids import new_id
from shared.core.models import Code
from shared.store.record import Record


class AuditAction(StrEnum):
    CONSENT_CHANGED = "consent_changed"
    EXPORTED = "exported"
    LOCK_SET = "lock_set"
    LOCK_CHANGED = "lock_changed"
    LOCK_REMOVED = "lock_removed"
    LOCK_RESET_REQUESTED = "lock_reset_requested"
    LOCK_RESET_CANCELLED = "lock_reset_cancelled"
    LOCK_RESET = "lock_reset"
    UNLOCKED = "unlocked"
    KEY_ROTATED = "key_rotated"
    RETENTION_CHANGED = "retention_changed"
    SHARING_CHANGED = "sharing_changed"
    DELETION_REQUESTED = "deletion_requested"
    DELETION_CANCELLED = "deletion_cancelled"
    ERASED = "erased"


class AuditEvent(Record):
    KIND = "audit"

    id: Code
    action: AuditAction
    at: datetime

    def ids(self) -> tuple[str, ...]:
        return (self.id,)


def audit(action: AuditAction, now: datetime) -> AuditEvent:
    return AuditEvent(id=new_id(now), action=action, at=now)
