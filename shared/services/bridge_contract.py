"""All that the two accounts ever say to each other. None of it has room for an identity."""

from enum import StrEnum
from typing import Annotated

from pydantic import StringConstraints

from shared.core.models import Code, Model

PseudoId = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$")]

EVENT_SOURCE = "pocketsoc.bridge"
TIER_CHANGED = "TierChanged"
USER_DELETED = "UserDeleted"
GRACE_DAYS = 30


class TierChanged(Model):
    pseudo_id: PseudoId
    tier: Code
    version: int


class UserDeleted(Model):
    """Repeated until the app account acknowledges it by asking for a `hold`."""

    pseudo_id: PseudoId


class Verb(StrEnum):
    HOLD = "hold"
    RELEASE = "release"
    FORGET = "forget"


class Command(Model):
    """The payload of a direct invocation of the Bridge's control function."""

    action: Verb
    pseudo_id: PseudoId


class Status(StrEnum):
    HELD = "held"
    RELEASED = "released"
    FORGOTTEN = "forgotten"
    TOO_EARLY = "too_early"
    """To `forget`: there is no hold, or its 30 days have not run."""
    NOT_RELEASABLE = "not_releasable"
    """To `release`: Clerk deleted the user, or forgetting has begun."""
    UNKNOWN = "unknown"


class Outcome(Model):
    status: Status
