"""The markers of retention work. Each is a walk over a person's records, and holds its own place."""

from datetime import UTC, date, datetime, time, timedelta
from enum import StrEnum

from shared.core.models import Code
from shared.store.due import Due, Work
from shared.store.vault import Vault


class Scope(StrEnum):
    CONVERSATIONS = "conversations"
    SUMMARIES = "summaries"
    EXPIRY = "expiry"
    """Removes what has expired, and changes no date."""


class Walk(Due):
    """The subject is a `Scope`."""

    work: Work = Work.RETENTION
    days: int | None = None
    """The limit to apply to what was written up to `requested_at`."""
    requested_at: datetime | None = None
    applied: bool = False
    """The first pass is over. A second one catches what was being written while it ran."""
    after: Code = ""
    next_expiry: datetime | None = None
    """The earliest among the records passed so far."""


def earliest(*moments: datetime | None) -> datetime | None:
    return min(filter(None, moments), default=None)


def sweep_by(vault: Vault, moment: datetime) -> Walk:
    """The marker to write so that expired records are looked for at this moment, if not before."""
    walk = vault.get(Walk, Work.RETENTION, Scope.EXPIRY) or Walk(subject=Scope.EXPIRY, at=moment)
    return walk.but(at=min(walk.at, moment), next_expiry=earliest(walk.next_expiry, moment) if walk.after else None)


def sweep_for_day(vault: Vault, day: date) -> Walk:
    """The marker to write for a day on which the person wrote."""
    retention = vault.account.retention
    days = min(retention.conversation_days, retention.summary_days)
    return sweep_by(vault, datetime.combine(day, time(), UTC) + timedelta(days))
