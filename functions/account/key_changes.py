"""Replaces a person's keys, and tells every warm function so by a new epoch in the same transaction."""

from collections.abc import Callable
from typing import TypeVar

from functions.account.wiring import AccountCall
from shared.access.authorization import UNLOCK_HEADER
from shared.core import limits
from shared.core.errors import OverLimit
from shared.sealing.keyring import Keyring
from shared.sealing.lock import Lock
from shared.store.account import Account, AccountState
from shared.store.audit import AuditAction, audit
from shared.store.idempotency import Attempt
from shared.store.store import Store
from shared.store.vault import Change, Suspended, Vault

K = TypeVar("K", bound=Keyring | Lock)


def replace_keys(store: Store, vault: Vault, change: Callable[[Keyring | Lock], K], *also: Change) -> K:
    """One try: it raises `Conflict` if the account or the keys changed meanwhile."""
    account, keys = vault.require(Account), store.keys
    if account.state is not AccountState.ACTIVE:
        raise Suspended
    stored = keys.read(vault.owner)
    new, epoch = change(stored.held), account.key_epoch + 1
    vault.write(account.but(key_epoch=epoch, locked=isinstance(new, Lock)), keys.replace(stored, new, epoch), *also)
    keys.forget(vault.owner)
    return new


def rotate_data_key(call: AccountCall) -> None:
    now = call.vault.now()

    def rotated(held: Keyring | Lock) -> Keyring | Lock:
        if isinstance(held, Keyring):
            return _with_new_key(held)
        lock_key = held.key_from_token(call.request.headers.get(UNLOCK_HEADER), now)
        return held.holding(_with_new_key(held.keyring(lock_key)), lock_key)

    def write(attempt: Attempt) -> None:
        replace_keys(call.deps.store, call.vault, rotated, audit(AuditAction.KEY_ROTATED, now), *attempt.changes)

    call.once.create(write)


def _with_new_key(held: Keyring) -> Keyring:
    if held.is_full:
        raise OverLimit("too_many_keys", limits.DATA_KEYS, "data keys for one person", 422)
    return held.rotated()
