"""All that the Bridge knows about one person."""

import uuid
from datetime import datetime
from enum import StrEnum
from typing import Literal, Self

from pydantic import Field

from shared.core.models import Model
from shared.services.bridge_contract import PseudoId

FREE_TIER = "free"


class State(StrEnum):
    ACTIVE = "active"
    HELD = "held"
    FORGETTING = "forgetting"
    FORGOTTEN = "forgotten"


class Step(StrEnum):
    """Something the Bridge has yet to do. It is saved with its cause and struck off once done."""

    ANNOUNCE_DELETION = "announce-deletion"
    SYNC_BILLING = "sync-billing"
    ANNOUNCE_TIER = "announce-tier"
    FORGET = "forget"


class Slot(Model):
    v: Literal[1] = 1
    revision: int = 0
    pseudo_id: PseudoId
    clerk_user_id: str | None = Field(None, repr=False)
    stripe_customer_id: str | None = Field(None, repr=False)
    customer_request: str | None = Field(None, repr=False)
    """The random idempotency key under which the Stripe customer is being created."""
    state: State = State.ACTIVE
    tier: str = FREE_TIER
    tier_version: int = 0
    created_at: datetime | None = None
    held_at: datetime | None = None
    deleted_at_clerk: bool = False
    owed: tuple[Step, ...] = ()

    @classmethod
    def new(cls, clerk_user_id: str, now: datetime) -> Self:
        return cls(pseudo_id=str(uuid.uuid4()), clerk_user_id=clerk_user_id, created_at=now)

    @property
    def past_return(self) -> bool:
        return self.state in (State.FORGETTING, State.FORGOTTEN)

    @property
    def closed(self) -> bool:
        """Whether signing in is over for good. A person on hold can still sign in, to cancel."""
        return self.deleted_at_clerk or self.past_return

    def but(self, **changes: object) -> Self:
        return self.model_copy(update=changes)

    def owing(self, *steps: Step) -> Self:
        return self.but(owed=tuple(step for step in Step if step in (*self.owed, *steps)))

    def done(self, step: Step) -> Self:
        return self.but(owed=tuple(other for other in self.owed if other is not step))

    def billing_changed(self) -> Self:
        return self.owing(Step.SYNC_BILLING) if self.stripe_customer_id and not self.past_return else self

    def with_tier(self, tier: str) -> Self:
        if tier == self.tier:
            return self
        return self.but(tier=tier, tier_version=self.tier_version + 1).owing(Step.ANNOUNCE_TIER)

    def forgotten(self) -> "Slot":
        return Slot(pseudo_id=self.pseudo_id, revision=self.revision, state=State.FORGOTTEN)
