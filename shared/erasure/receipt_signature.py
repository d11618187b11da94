"""How an erasure receipt is signed and checked. Needs only `cryptography`, so that the plain install can check one.

The signature is ECDSA (P-256, SHA-256, DER) over CONTEXT followed by the SHA-256 of the receipt as compact JSON with
sorted keys. So reformatting a saved receipt does no harm, and changing a value does.
"""

import base64
import hashlib
import json
from collections.abc import Collection, Mapping
from typing import Any

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat, load_der_public_key

FORMAT = 1
CONTEXT = b"pocketsoc erasure receipt 1\n"


class BadReceipt(Exception):
    """Says why a receipt proves nothing."""


def message_to_sign(receipt: Mapping[str, Any]) -> bytes:
    return CONTEXT + hashlib.sha256(json.dumps(receipt, sort_keys=True, separators=(",", ":")).encode()).digest()


def fingerprint(public_key: bytes) -> str:
    """Of a public key in DER."""
    canonical = load_der_public_key(public_key).public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo)
    return hashlib.sha256(canonical).hexdigest()


def signed(receipt: Mapping[str, Any], signature: bytes, public_key: bytes) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "receipt": receipt,
        "signature": base64.b64encode(signature).decode(),
        "publicKey": base64.b64encode(public_key).decode(),
    }


def verify_receipt(document: object, trusted_fingerprints: Collection[str]) -> dict[str, Any]:
    """What the receipt says, if a trusted key signed it. Anyone can put a key in a file, so its own is not enough."""
    if not isinstance(document, dict) or document.keys() != {"format", "receipt", "signature", "publicKey"}:
        raise BadReceipt("a receipt has the fields format, receipt, signature and publicKey, and no others")
    if document["format"] != FORMAT:
        raise BadReceipt(f"this release reads only format {FORMAT}")
    try:
        signature, der = (base64.b64decode(document[name], validate=True) for name in ("signature", "publicKey"))
        key = load_der_public_key(der)
    except (TypeError, ValueError, UnsupportedAlgorithm):
        raise BadReceipt("its signature or public key is damaged") from None
    if not isinstance(key, ec.EllipticCurvePublicKey) or fingerprint(der) not in trusted_fingerprints:
        raise BadReceipt("it was signed by another key than the one you trust")
    try:
        key.verify(signature, message_to_sign(document["receipt"]), ec.ECDSA(SHA256()))
    except InvalidSignature:
        raise BadReceipt("it has been changed since it was signed") from None
    return dict(document["receipt"])
