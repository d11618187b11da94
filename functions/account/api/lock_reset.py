from datetime import datetime
from typing import Literal, Self

from functions.account.lock_reset import LockReset, pending_reset, request_reset, reset_cancellation
from functions.account.wiring import AccountCall
from shared.access.authorization import recently_verified, signed_in
from shared.aws.dynamo import retry_conflicts
from shared.core.models import Model
from shared.http.routes import Routes

routes = Routes(signed_in)


class LockResetState(Model):
    state: Literal["none", "waiting", "discarding"]
    requested_at: datetime | None = None
    discard_after: datetime | None = None

    @classmethod
    def of(cls, reset: LockReset | None) -> Self:
        if reset is None:
            return cls(state="none")
        state: Literal["waiting", "discarding"] = "discarding" if reset.started else "waiting"
        return cls(state=state, requested_at=reset.requested_at, discard_after=reset.at)


@routes("POST /v1/account/lock/reset", status=202, guard=recently_verified)
def request_lock_reset(call: AccountCall) -> LockResetState:
    """For a lost passphrase and recovery code: after seven days, discard all locked content and remove the lock."""
    return LockResetState.of(request_reset(call.vault))


@routes("GET /v1/account/lock/reset")
def get_lock_reset(call: AccountCall) -> LockResetState:
    """Whether a reset is pending. Show it wherever you ask for the passphrase."""
    return LockResetState.of(pending_reset(call.vault))


@routes("DELETE /v1/account/lock/reset", status=204)
def cancel_lock_reset(call: AccountCall) -> None:
    """Cancel a pending reset. Using the passphrase or the recovery code cancels it too."""
    retry_conflicts(lambda: call.vault.write(*reset_cancellation(call.vault)))
