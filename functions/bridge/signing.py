"""Signs the pseudonymous token with KMS, and publishes the keys that check it."""

import hashlib
import json
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal, cast

from cryptography.hazmat.primitives.asymmetric.rsa import RSAPublicKey
from cryptography.hazmat.primitives.serialization import load_der_public_key
from jwt.utils import base64url_encode, to_base64url_uint

from shared.core.models import Model
from shared.core.runtime import Runtime
from shared.http.jwt_verifier import APP_AUDIENCE

TOKEN_SECONDS = 600


class PublicKey(Model):
    kty: Literal["RSA"] = "RSA"
    use: Literal["sig"] = "sig"
    alg: Literal["RS256"] = "RS256"
    kid: str
    n: str
    e: str


class KeySet(Model):
    keys: list[PublicKey]


class Signer:
    """The first key signs and all are published, so one can be brought in or retired while tokens are out."""

    def __init__(self, runtime: Runtime, issuer: str, key_arns: Sequence[str]) -> None:
        self.issuer = issuer
        self._key_arns = key_arns
        self._kms = runtime.aws.client("kms")
        self._now = runtime.now

    def token(self, pseudo_id: str, tier: str, *, verified_recently: bool) -> str:
        key, now = self._key_arns[0], int(self._now().timestamp())
        header = {"alg": "RS256", "typ": "JWT", "kid": _key_id(key)}
        claims = {"iss": self.issuer, "aud": APP_AUDIENCE, "sub": pseudo_id, "tier": tier, "fva": verified_recently}
        message = _segment(header) + b"." + _segment(claims | {"iat": now, "exp": now + TOKEN_SECONDS})
        signed = self._kms.sign(
            KeyId=key, Message=message, MessageType="RAW", SigningAlgorithm="RSASSA_PKCS1_V1_5_SHA_256"
        )
        return (message + b"." + base64url_encode(signed["Signature"])).decode()

    @cached_property
    def key_set(self) -> KeySet:
        return KeySet(keys=[self._public_key(key) for key in self._key_arns])

    def _public_key(self, key_arn: str) -> PublicKey:
        der = self._kms.get_public_key(KeyId=key_arn)["PublicKey"]
        numbers = cast(RSAPublicKey, load_der_public_key(der)).public_numbers()
        modulus, exponent = (to_base64url_uint(number).decode() for number in (numbers.n, numbers.e))
        return PublicKey(kid=_key_id(key_arn), n=modulus, e=exponent)


def _key_id(key_arn: str) -> str:
    """Needs no call to KMS, and does not show the account's number."""
    return hashlib.sha256(key_arn.encode()).hexdigest()[:32]


def _segment(fields: dict[str, Any]) -> bytes:
    return base64url_encode(json.dumps(fields, separators=(",", ":")).encode())
