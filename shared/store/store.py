"""Opens vaults."""

from contextlib import suppress

from pydantic import Field

from shared.aws.dynamo import ABSENT, Item, Table
from shared.core import limits
from shared.core.errors import Conflict
from shared.core.models import Code
from shared.core.runtime import Runtime
from shared.core.settings import Settings
from shared.sealing.cipher import CannotOpen
from shared.sealing.keyring import Keyring
from shared.sealing.keys import Keys
from shared.sealing.lock import Lock, Locked
from shared.sealing.shape_key import ShapeKey
from shared.store.account import Account, AccountState, Retention
from shared.store.record import no_cipher
from shared.store.vault import Vault


class StoreSettings(Settings):
    reflection_table: str
    key_table: str
    keyring_kms_key: str
    consent_version: Code = "1"
    default_retention_days: int = Field(90, ge=1, le=limits.LONGEST_RETENTION_DAYS)
    shapes_kms_key: str | None = None


class Store:
    def __init__(self, runtime: Runtime) -> None:
        settings = StoreSettings.from_env(runtime.env)
        self.table = Table(runtime, settings.reflection_table)
        self.keys = Keys(runtime, settings.key_table, settings.keyring_kms_key)
        self.consent_version = settings.consent_version
        self.shape_key = ShapeKey(runtime, settings.shapes_kms_key) if settings.shapes_kms_key else None
        self.now = runtime.now
        days = settings.default_retention_days
        self._first_retention = Retention(conversation_days=days, summary_days=days)

    def find(self, owner: str) -> Vault | None:
        """The vault of a known person, in whatever state their account is."""
        item = self.table.get(owner, Account.key())
        return self.vault(owner, item) if item else None

    def find_or_create(self, owner: str) -> Vault:
        if vault := self.find(owner):
            return vault
        now = self.now()
        account = Account(created_at=now, retention=self._first_retention, requests_since=int(now.timestamp()))
        new_keys = self.keys.table.put(self.keys.wrap(owner, Keyring.new().to_bytes()), ABSENT)
        try:
            self.table.write(self.table.put(account.to_item(owner, no_cipher), ABSENT), new_keys)
        except Conflict as conflict:
            if conflict.failed == {1}:  # Keys but no account: the table was restored from before they joined.
                keys = self.keys.read(owner)
                account = account.but(key_epoch=keys.epoch, locked=isinstance(keys.held, Lock))
                with suppress(Conflict):
                    self.table.write(self.table.put(account.to_item(owner, no_cipher), ABSENT))
        if vault := self.find(owner):
            return vault
        raise Conflict

    def vault(self, owner: str, account_item: Item, unlock_token: str | None = None) -> Vault:
        """Without a valid token, a locked person's vault raises `Locked` as soon as anything needs their keys."""
        account = Account.from_item(account_item, no_cipher)
        tier = account.consent.tier_under(self.consent_version)

        def open_keyring() -> Keyring:
            if account.state is AccountState.ERASED:  # The keys may still be in this cache.
                raise CannotOpen
            if account.locked and not unlock_token:
                self.keys.forget(owner)
                raise Locked
            return self.keys.open(owner, account.key_epoch, unlock_token)

        return Vault(owner, account, tier, self.table, self.now, open_keyring)

    def control_key(self, vault: Vault) -> bytes:
        return self.keys.held(vault.owner, vault.account.key_epoch).control_key
