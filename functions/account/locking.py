"""Setting, opening, changing and removing a passphrase lock.

These requests hold a passphrase, so none may use `Once`: its hash of the body would be a quick way to test guesses.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta

from functions.account.guesses import count_guess, forget_guesses
from functions.account.key_changes import K, replace_keys
from functions.account.lock_reset import reset_cancellation
from functions.account.reseal import Part, reseal, shapes_to_follow_lock
from functions.account.wiring import AccountCall
from shared.aws.dynamo import retry_conflicts
from shared.core.errors import Problem
from shared.sealing.cipher import KEY_BYTES, CannotOpen
from shared.sealing.keyring import Keyring
from shared.sealing.lock import Lock, new_recovery_code
from shared.store.audit import AuditAction, audit
from shared.store.resumable import start_steps

TOKEN_LIFETIME = timedelta(minutes=15)


@dataclass(frozen=True, repr=False)
class NewSecrets:
    unlock_token: str
    recovery_code: str


def set_lock(call: AccountCall, passphrase: str) -> NewSecrets:
    def open_keyring(held: Keyring | Lock) -> Keyring:
        if isinstance(held, Lock):
            raise Problem(409, "already_locked", "This account has a passphrase already. Change or remove it.")
        return held

    return _lock_anew(call, open_keyring, passphrase, AuditAction.LOCK_SET)


def change_lock(call: AccountCall, passphrase: str | None, recovery_code: str | None, new: str) -> NewSecrets:
    return _lock_anew(call, _opener(call, passphrase, recovery_code), new, AuditAction.LOCK_CHANGED)


def remove_lock(call: AccountCall, passphrase: str | None, recovery_code: str | None) -> None:
    _change(call, _opener(call, passphrase, recovery_code), AuditAction.LOCK_REMOVED)


def unlock(call: AccountCall, passphrase: str) -> str:
    vault, lock = call.vault, _current_lock(call)
    lock_key = _try_passphrase(call, lock, passphrase)
    also = forget_guesses(vault), audit(AuditAction.UNLOCKED, vault.now())
    retry_conflicts(lambda: vault.write(*also, *reset_cancellation(vault)))
    # No job can open a locked person's records, so any that are in an old format are resealed now.
    opened = replace(vault, open_keyring=lambda: lock.keyring(lock_key))
    start_steps(reseal(call.deps.store, opened, Part.RECORDS), call.request.deadline)
    return lock.token(lock_key, vault.now() + TOKEN_LIFETIME)


def end_tokens(call: AccountCall) -> None:
    retry_conflicts(lambda: replace_keys(call.deps.store, call.vault, lambda held: _as_lock(held).without_tokens()))


def _lock_anew(
    call: AccountCall, open_keyring: Callable[[Keyring | Lock], Keyring], passphrase: str, action: AuditAction
) -> NewSecrets:
    """Every secret is new, the data key too: an older backup of the keys opens nothing that is written from now on."""
    vault, lock_key, code = call.vault, os.urandom(KEY_BYTES), new_recovery_code()
    lock = _change(
        call, lambda held: Lock.around(vault.owner, open_keyring(held).rotated(), lock_key, passphrase, code), action
    )
    return NewSecrets(lock.token(lock_key, vault.now() + TOKEN_LIFETIME), code)


def _change(call: AccountCall, change: Callable[[Keyring | Lock], K], action: AuditAction) -> K:
    vault = call.vault
    also = forget_guesses(vault), audit(action, vault.now()), *shapes_to_follow_lock(vault)
    return retry_conflicts(lambda: replace_keys(call.deps.store, vault, change, *also, *reset_cancellation(vault)))


def _opener(call: AccountCall, passphrase: str | None, code: str | None) -> Callable[[Keyring | Lock], Keyring]:
    lock = _current_lock(call)
    lock_key = _try_recovery_code(lock, code or "") if passphrase is None else _try_passphrase(call, lock, passphrase)

    def open_keyring(held: Keyring | Lock) -> Keyring:
        try:
            return _as_lock(held).keyring(lock_key)
        except CannotOpen:
            raise Problem(409, "lock_changed", "Another request has just changed the passphrase.") from None

    return open_keyring


def _try_passphrase(call: AccountCall, lock: Lock, passphrase: str) -> bytes:
    count_guess(call.vault)
    try:
        return lock.key_from_passphrase(passphrase)
    except CannotOpen:
        raise Problem(403, "wrong_passphrase", "That is not this account's passphrase.") from None


def _try_recovery_code(lock: Lock, code: str) -> bytes:
    """Not counted: it cannot be guessed, and whoever needs it has just used up their guesses."""
    try:
        return lock.key_from_recovery_code(code)
    except CannotOpen:
        raise Problem(403, "wrong_recovery_code", "That is not this account's latest recovery code.") from None


def _current_lock(call: AccountCall) -> Lock:
    return _as_lock(call.deps.store.keys.held(call.vault.owner, call.vault.account.key_epoch))


def _as_lock(held: Keyring | Lock) -> Lock:
    if not isinstance(held, Lock):
        raise Problem(409, "not_locked", "This account has no passphrase.")
    return held
