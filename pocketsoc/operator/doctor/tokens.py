"""Just enough of JWTs for an examination, since the plain install has no library for them."""

import base64
import json
from contextlib import suppress
from typing import Any

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.padding import PKCS1v15
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPublicKey, RSAPublicNumbers
from cryptography.hazmat.primitives.hashes import SHA256

SHORTEST_KEY_BITS = 2_048


def bearer(token: str) -> dict[str, str]:
    return {"authorization": f"Bearer {token}"}


def unsigned_token() -> str:
    """Well formed, so that a verifier must fetch its issuer's keys before it can refuse it."""
    parts = (b'{"alg":"RS256","kid":"pocketsoc-doctor"}', b"{}", b"unsigned")
    return ".".join(base64.urlsafe_b64encode(part).decode().rstrip("=") for part in parts)


def claims_of(token: object) -> dict[str, Any] | None:
    """Unverified. None if it is no JWT."""
    if isinstance(token, str) and token.isascii() and token.isprintable() and token.count(".") == 2:
        with suppress(ValueError, RecursionError):
            if isinstance(claims := json.loads(_decoded(token.split(".")[1])), dict):
                return claims
    return None


def usable_keys(key_set: dict[str, Any]) -> list[RSAPublicKey]:
    keys = []
    for entry in listed if isinstance(listed := key_set.get("keys"), list) else ():
        match entry:
            case {"kty": "RSA", "kid": str(), "n": str(n), "e": str(e)} if entry.get("alg", "RS256") == "RS256":
                with suppress(ValueError):
                    keys.append(RSAPublicNumbers(*(int.from_bytes(_decoded(part)) for part in (e, n))).public_key())
    return [key for key in keys if key.key_size >= SHORTEST_KEY_BITS]


def is_signed_by(token: str, key: RSAPublicKey) -> bool:
    message, _, signature = token.rpartition(".")
    try:
        key.verify(_decoded(signature), message.encode(), PKCS1v15(), SHA256())
    except (InvalidSignature, ValueError):
        return False
    return True


def _decoded(segment: str) -> bytes:
    return base64.urlsafe_b64decode(segment + "==")
