"""The users row: the state that every request reads."""

from datetime import date, datetime, timedelta
from enum import StrEnum

from shared.core.models import Code
from shared.store.record import Part, Record


class AccountState(StrEnum):
    ACTIVE = "active"
    SUSPENDED = "suspended"
    ERASING = "erasing"
    ERASED = "erased"


class ConsentTier(StrEnum):
    """Each tier includes those before it, so tiers compare with < and >."""

    A = "A"
    B = "B"
    C = "C"
    D = "D"


class Consent(Part):
    tier: ConsentTier = ConsentTier.A
    version: Code | None = None
    granted_at: datetime | None = None
    revoked_at: datetime | None = None

    def tier_under(self, current_version: str) -> ConsentTier:
        """New wording does not inherit consent given to the old."""
        return self.tier if self.version == current_version else ConsentTier.A


class Retention(Part):
    conversation_days: int = 90
    summary_days: int = 90


class Account(Record):
    KIND = "account"

    state: AccountState = AccountState.ACTIVE
    created_at: datetime | None = None
    key_epoch: int = 1
    locked: bool = False
    plan: Code = "free"
    plan_version: int = 0
    consent: Consent = Consent()
    retention: Retention = Retention()
    deletion_requested_at: datetime | None = None
    memory_withdrawn_at: datetime | None = None
    """When they last deleted a thread that Soc may have remembered in others."""
    requests: int = 0
    requests_since: int = 0
    tokens_used: int | None = None
    tokens_day: date | None = None
    """The day, in UTC, whose tokens are counted. Both are absent unless the plan has a budget."""

    def conversation_expiry(self, now: datetime) -> datetime:
        return now + timedelta(days=self.retention.conversation_days)
