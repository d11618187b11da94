"""AES-256-GCM, bound to an owner, a record and a field.

Format 1: version (1 byte) | key number (4 bytes, big-endian) | nonce (12 bytes) | ciphertext | tag (16 bytes).
The associated data is the first five bytes, then owner, record and field, each as a 4-byte length and UTF-8.
"""

import hmac
import os
import struct
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

FORMAT = 1
KEY_BYTES = 32
HEADER = struct.Struct(">BI")
NONCE_BYTES = 12
TAG_BYTES = 16


class CannotOpen(Exception):
    """The one error for every damaged, foreign or misplaced value."""


def _framed(*parts: str) -> bytes:
    return b"".join(len(raw).to_bytes(4) + raw for raw in (part.encode() for part in parts))


@dataclass(frozen=True, repr=False)
class Cipher:
    """Seals with the highest-numbered key and opens with whichever one a value names."""

    owner: str
    keys: Mapping[int, bytes]

    def seal(self, plaintext: bytes, *, record: str, field: str) -> bytes:
        number, nonce = max(self.keys), os.urandom(NONCE_BYTES)
        header = HEADER.pack(FORMAT, number)
        bound_to = header + _framed(self.owner, record, field)
        return header + nonce + AESGCM(self.keys[number]).encrypt(nonce, plaintext, bound_to)

    def open(self, sealed: bytes, *, record: str, field: str) -> bytes:
        body_start = HEADER.size + NONCE_BYTES
        if len(sealed) < body_start + TAG_BYTES:
            raise CannotOpen
        version, number = HEADER.unpack_from(sealed)
        if version != FORMAT or number not in self.keys:
            raise CannotOpen
        bound_to = sealed[: HEADER.size] + _framed(self.owner, record, field)
        try:
            return AESGCM(self.keys[number]).decrypt(sealed[HEADER.size : body_start], sealed[body_start:], bound_to)
        except InvalidTag:
            raise CannotOpen from None


def keyed_hasher(key: bytes, purpose: str) -> Callable[[str], str]:
    """Gives `keyed_hash(key, purpose, value)` for many values, without setting up the key for each."""
    begun = hmac.new(key, _framed(purpose), "sha256")

    def hashed(value: str) -> str:
        mac, raw = begun.copy(), value.encode()
        mac.update(len(raw).to_bytes(4) + raw)
        return mac.digest()[:16].hex()

    return hashed


def keyed_hash(key: bytes, *parts: str) -> str:
    return hmac.digest(key, _framed(*parts), "sha256")[:16].hex()
