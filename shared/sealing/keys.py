"""A person's keys, in a table of their own so that destroying them outlives any backup of the content.

KMS wraps one random key, and that key seals the keyring with the owner as associated data. So the keyring is tied
to its owner although the KMS encryption context, which CloudTrail shows in clear, names nobody.
"""

import threading
from dataclasses import dataclass
from datetime import datetime, timedelta

from botocore.exceptions import ClientError

from shared.aws.dynamo import Action, Condition, Item, Table
from shared.core.runtime import Runtime
from shared.sealing.cipher import CannotOpen, Cipher
from shared.sealing.keyring import Keyring
from shared.sealing.lock import Lock

__all__ = ["Keyring", "Keys", "is_damaged_key"]

OPEN_FORMAT, LOCKED_FORMAT = 1, 2
FIELD_BY_FORMAT = {OPEN_FORMAT: "keys", LOCKED_FORMAT: "lock"}
SORT_KEY = "keyring"
ENCRYPTION_CONTEXT = {"purpose": "keyring"}
CACHE_LIFETIME = timedelta(minutes=5)
CACHE_SIZE = 1_000


def is_damaged_key(error: Exception) -> bool:
    """Unlike KMS's other errors, this one does not pass."""
    return isinstance(error, ClientError) and error.response["Error"]["Code"] == "InvalidCiphertextException"


@dataclass(frozen=True, repr=False)
class StoredKeys:
    """An item of the key table, as far as KMS opens it."""

    owner: str
    epoch: int
    held: Keyring | Lock
    wrapped_key: bytes


class Keys:
    def __init__(self, runtime: Runtime, table_name: str, kms_key_id: str) -> None:
        self.table = Table(runtime, table_name)
        self._kms = runtime.aws.client("kms")
        self._kms_key_id = kms_key_id
        self._now = runtime.now
        self._cache: dict[str, tuple[StoredKeys, datetime]] = {}
        self._caching = threading.Lock()

    def wrap(self, owner: str, keyring: bytes, *, epoch: int = 1, item_format: int = OPEN_FORMAT) -> Item:
        """The key table's item for this keyring."""
        key = self._kms.generate_data_key(
            KeyId=self._kms_key_id, KeySpec="AES_256", EncryptionContext=ENCRYPTION_CONTEXT
        )
        sealed = Cipher(owner, {1: key["Plaintext"]}).seal(keyring, record=SORT_KEY, field=FIELD_BY_FORMAT[item_format])
        about = {"pk": owner, "sk": SORT_KEY, "format": item_format, "epoch": epoch}
        return {**about, "wrappedKey": key["CiphertextBlob"], "keys": sealed}

    def replace(self, stored: StoredKeys, new: Keyring | Lock, epoch: int) -> Action:
        """A write that fails if the keys were changed or destroyed since they were read."""
        item_format = LOCKED_FORMAT if isinstance(new, Lock) else OPEN_FORMAT
        item = self.wrap(stored.owner, new.to_bytes(), epoch=epoch, item_format=item_format)
        return self.table.put(item, Condition("wrappedKey = :read", {"read": stored.wrapped_key}))

    def open(self, owner: str, epoch: int, unlock_token: str | None = None) -> Keyring:
        """What a lock holds is opened for this call alone, and never cached."""
        held = self.held(owner, epoch)
        return held.keyring(held.key_from_token(unlock_token, self._now())) if isinstance(held, Lock) else held

    def held(self, owner: str, epoch: int) -> Keyring | Lock:
        """`epoch` comes from the account on every request, so changed keys are never served from the cache.

        The cache goes by the item's own epoch, since the keys may change between the two reads.
        """
        with self._caching:
            self._evict()
            if (hit := self._cache.get(owner)) and hit[0].epoch == epoch:
                return hit[0].held
            self._cache.pop(owner, None)
        stored = self.read(owner)
        with self._caching:
            self._cache.setdefault(owner, (stored, self._now() + CACHE_LIFETIME))
        return stored.held

    def forget(self, owner: str) -> None:
        with self._caching:
            self._cache.pop(owner, None)

    def read(self, owner: str) -> StoredKeys:
        item = self.table.get(owner, SORT_KEY)
        if item is None or item["format"] not in FIELD_BY_FORMAT:
            raise CannotOpen
        key = self._kms.decrypt(
            KeyId=self._kms_key_id, CiphertextBlob=item["wrappedKey"], EncryptionContext=ENCRYPTION_CONTEXT
        )
        field = FIELD_BY_FORMAT[item["format"]]
        raw = Cipher(owner, {1: key["Plaintext"]}).open(item["keys"], record=SORT_KEY, field=field)
        held = Lock.from_bytes(owner, raw) if item["format"] == LOCKED_FORMAT else Keyring.from_bytes(raw)
        return StoredKeys(owner, item.get("epoch", 1), held, item["wrappedKey"])

    def _evict(self) -> None:
        now = self._now()
        while self._cache:
            oldest = next(iter(self._cache))
            if len(self._cache) < CACHE_SIZE and self._cache[oldest][1] > now:
                break
            del self._cache[oldest]
