"""The keys that open one person's content."""

import hmac
import json
import os
from dataclasses import dataclass, replace
from typing import Self

from shared.core import limits
from shared.sealing.cipher import KEY_BYTES


@dataclass(frozen=True, repr=False)
class Keyring:
    data_keys: dict[int, bytes]
    match_key: bytes
    """Keys the hashes that recognise a remembered excerpt. Rotation leaves it alone."""
    inherited_control_key: bytes | None = None
    """That of the keyring which a lock reset discarded: a withdrawal needs it to find earlier text in analytics."""

    @classmethod
    def new(cls, inherited_control_key: bytes | None = None) -> Self:
        return cls({1: os.urandom(KEY_BYTES)}, os.urandom(KEY_BYTES), inherited_control_key)

    @property
    def control_key(self) -> bytes:
        """Keys the hashes of requests that hold no prose. A lock keeps a copy outside, so these need no passphrase."""
        return self.inherited_control_key or hmac.digest(self.match_key, b"control key", "sha256")

    @property
    def is_full(self) -> bool:
        return len(self.data_keys) >= limits.DATA_KEYS

    def rotated(self) -> Self:
        """With a new key for what is written from now on. A full keyring stays as it is."""
        if self.is_full:
            return self
        return replace(self, data_keys={**self.data_keys, max(self.data_keys) + 1: os.urandom(KEY_BYTES)})

    def to_bytes(self) -> bytes:
        data_keys = {number: key.hex() for number, key in self.data_keys.items()}
        inherited = {"controlKey": self.inherited_control_key.hex()} if self.inherited_control_key else {}
        return json.dumps({"dataKeys": data_keys, "matchKey": self.match_key.hex(), **inherited}).encode()

    @classmethod
    def from_bytes(cls, raw: bytes) -> Self:
        stored = json.loads(raw)
        data_keys = {int(number): bytes.fromhex(key) for number, key in stored["dataKeys"].items()}
        return cls(data_keys, bytes.fromhex(stored["matchKey"]), bytes.fromhex(stored.get("controlKey", "")) or None)
