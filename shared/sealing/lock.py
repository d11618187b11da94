"""A keyring that KMS alone cannot open.

A random lock key seals the keyring. It is stored only under the passphrase and under the recovery code, and it
reaches a request only inside the unlock token that the client holds.
"""

import base64
import hmac
import json
import os
import re
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self

from shared.core.errors import Problem
from shared.sealing.cipher import KEY_BYTES, Cipher
from shared.sealing.keyring import Keyring
from shared.sealing.passphrase import Kdf, normalised
from shared.sealing.tickets import issue_ticket, redeem_ticket

RECORD = "lock-1"
RECOVERY_CODE_BYTES = 20
STORED_FIELDS = {
    "kdf": "kdf",
    "byPassphrase": "by_passphrase",
    "byRecoveryCode": "by_recovery_code",
    "keyring": "sealed_keyring",
    "tokenKey": "token_key",
    "controlKey": "control_key",
}


class Locked(Problem):
    def __init__(self) -> None:
        detail = "This account is locked. Unlock it, and send the token in the header `Unlock-Token`."
        super().__init__(423, "account_locked", detail)


def new_recovery_code() -> str:
    return "-".join(re.findall("....", base64.b32encode(os.urandom(RECOVERY_CODE_BYTES)).decode()))


def _recovery_key(code: str) -> bytes:
    """160 random bits need no slow hash. Case, dashes, spaces and the digits that look like letters do not matter."""
    letters = re.sub("[^A-Z2-7]", "", normalised(code).upper().translate(str.maketrans("018", "OIB")))
    return hmac.digest(letters.encode(), b"recovery key", "sha256")


def _seal(owner: str, key: bytes, field: str, plaintext: bytes) -> bytes:
    return Cipher(owner, {1: key}).seal(plaintext, record=RECORD, field=field)


@dataclass(frozen=True, repr=False)
class Lock:
    """A wrong passphrase, recovery code or lock key raises `CannotOpen`."""

    owner: str
    kdf: bytes
    by_passphrase: bytes
    by_recovery_code: bytes
    sealed_keyring: bytes
    token_key: bytes
    control_key: bytes

    @classmethod
    def around(cls, owner: str, keyring: Keyring, lock_key: bytes, passphrase: str, recovery_code: str) -> Self:
        kdf = Kdf.new()
        return cls(
            owner,
            kdf.to_bytes(),
            _seal(owner, kdf.derive(passphrase), "passphrase", lock_key),
            _seal(owner, _recovery_key(recovery_code), "recovery-code", lock_key),
            _seal(owner, lock_key, "keyring", keyring.to_bytes()),
            os.urandom(KEY_BYTES),
            keyring.control_key,
        )

    def key_from_passphrase(self, passphrase: str) -> bytes:
        return self._open(Kdf.from_bytes(self.kdf).derive(passphrase), "passphrase", self.by_passphrase)

    def key_from_recovery_code(self, code: str) -> bytes:
        return self._open(_recovery_key(code), "recovery-code", self.by_recovery_code)

    def key_from_token(self, token: str | None, now: datetime) -> bytes:
        try:
            return redeem_ticket(Cipher(self.owner, {1: self.token_key}), "unlock", token or "", now)
        except Problem:
            raise Locked from None

    def token(self, lock_key: bytes, expires: datetime) -> str:
        return issue_ticket(Cipher(self.owner, {1: self.token_key}), "unlock", lock_key, expires)

    def keyring(self, lock_key: bytes) -> Keyring:
        return Keyring.from_bytes(self._open(lock_key, "keyring", self.sealed_keyring))

    def holding(self, keyring: Keyring, lock_key: bytes) -> Self:
        return replace(self, sealed_keyring=_seal(self.owner, lock_key, "keyring", keyring.to_bytes()))

    def without_tokens(self) -> Self:
        """The same lock, which no token issued so far opens."""
        return replace(self, token_key=os.urandom(KEY_BYTES))

    def to_bytes(self) -> bytes:
        return json.dumps({stored: getattr(self, name).hex() for stored, name in STORED_FIELDS.items()}).encode()

    @classmethod
    def from_bytes(cls, owner: str, raw: bytes) -> Self:
        fields = json.loads(raw)
        return cls(owner, **{name: bytes.fromhex(fields[stored]) for stored, name in STORED_FIELDS.items()})

    def _open(self, key: bytes, field: str, sealed: bytes) -> bytes:
        return Cipher(self.owner, {1: key}).open(sealed, record=RECORD, field=field)
