from typing import Self

from pydantic import Field, model_validator

from functions.account import locking
from functions.account.key_changes import rotate_data_key
from functions.account.passphrases import NewPassphrase, Secret
from functions.account.wiring import AccountCall
from shared.access.authorization import recently_verified, signed_in
from shared.core.models import Model
from shared.http.routes import Routes
from shared.sealing.lock import Locked

routes = Routes(recently_verified)


class NewLock(Model):
    passphrase: NewPassphrase = Field(repr=False)


class Unlocking(Model):
    passphrase: Secret = Field(repr=False)


class LockProof(Model):
    passphrase: Secret | None = Field(None, repr=False)
    recovery_code: Secret | None = Field(None, repr=False)

    @model_validator(mode="after")
    def _exactly_one(self) -> Self:
        if (self.passphrase is None) == (self.recovery_code is None):
            raise ValueError("give either passphrase or recoveryCode")
        return self


class LockChange(LockProof):
    new_passphrase: NewPassphrase = Field(repr=False)


class LockState(Model):
    locked: bool
    """The account has a passphrase."""
    needs_unlock: bool
    """It has one, and this request brought no valid unlock token."""


class Unlocked(Model):
    unlock_token: str = Field(repr=False)
    expires_in: int = int(locking.TOKEN_LIFETIME.total_seconds())


class LockSecrets(Unlocked):
    recovery_code: str = Field(repr=False)


@routes("GET /v1/account/lock", guard=signed_in)
def get_lock(call: AccountCall) -> LockState:
    """Whether the account has a passphrase, and whether to ask for it."""
    try:
        call.vault.cipher()
    except Locked:
        return LockState(locked=True, needs_unlock=True)
    return LockState(locked=call.vault.account.locked, needs_unlock=False)


@routes("POST /v1/account/lock", status=201)
def set_lock(call: AccountCall, body: NewLock) -> LockSecrets:
    """Lock the account with a passphrase. The recovery code is shown this once."""
    return LockSecrets(**vars(locking.set_lock(call, body.passphrase)))


@routes("PUT /v1/account/lock")
def change_lock(call: AccountCall, body: LockChange) -> LockSecrets:
    """Set a new passphrase, given the old one or the recovery code. The old code and all unlock tokens end."""
    return LockSecrets(**vars(locking.change_lock(call, body.passphrase, body.recovery_code, body.new_passphrase)))


@routes("POST /v1/account/lock/remove", status=204)
def remove_lock(call: AccountCall, body: LockProof) -> None:
    """Take the lock off, given the passphrase or the recovery code."""
    locking.remove_lock(call, body.passphrase, body.recovery_code)


@routes("POST /v1/account/unlock", guard=signed_in)
def unlock(call: AccountCall, body: Unlocking) -> Unlocked:
    """Trade the passphrase for a short-lived token, to be sent in the header `Unlock-Token`."""
    return Unlocked(unlock_token=locking.unlock(call, body.passphrase))


@routes("DELETE /v1/account/unlock", status=204, guard=signed_in)
def end_unlock_tokens(call: AccountCall) -> None:
    """End every unlock token now, on every device."""
    locking.end_tokens(call)


@routes("POST /v1/account/keys/rotate", status=204)
def rotate_key(call: AccountCall) -> None:
    """Seal what is written from now on under a new data key. What is stored still opens."""
    rotate_data_key(call)
