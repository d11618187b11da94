"""The shape of one turn, in enums only. It lies under its author until the ETL has exported it."""

from datetime import datetime, timedelta
from enum import StrEnum

from shared.core.models import Code
from shared.store.account import ConsentTier
from shared.store.padding import Sealed
from shared.store.record import Record

KEPT_FOR = timedelta(days=730)


class Engagement(StrEnum):
    OPENING = "opening"
    STEADY = "steady"
    DEEPENING = "deepening"
    CLOSING = "closing"


class Register(StrEnum):
    CALM = "calm"
    DISTRESSED = "distressed"
    REFLECTIVE = "reflective"
    AVOIDANT = "avoidant"


class Observation(Record):
    KIND = "observation"
    FORMAT = 2

    thread_id: Code
    id: Code
    """That of the message."""
    engagement: Sealed[Engagement]
    emotional_register: Sealed[Register]
    feature_wish: Sealed[bool]
    consent_tier: ConsentTier
    created_at: datetime
    """When the turn was tagged, so that a late observation never belongs to a month that is closed."""

    def ids(self) -> tuple[str, ...]:
        return self.thread_id, self.id
