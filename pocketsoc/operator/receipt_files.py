"""Receipts and their keys as people save them, and a receipt in plain words."""

import base64
import json
import re
from collections.abc import Mapping
from typing import Any

from cryptography.exceptions import UnsupportedAlgorithm

from pocketsoc.errors import CommandError
from pocketsoc.library.files.decoding import read_text
from shared.erasure.receipt_signature import BadReceipt, fingerprint

EXPIRING = {
    "keyBackups": "backups of the keys",
    "reflectionBackups": "backups of the content",
    "mappingBackups": "backups of the identity link",
    "scrubbedText": "scrubbed text in analytics, if any was given",
}
IDENTITY = {"forgotten": "forgotten by the Bridge", "unknown": "the Bridge held none"}


def read_receipt(path: str) -> object:
    try:
        return json.loads(read_text(path), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise CommandError(f"{path} is not JSON: line {error.lineno}, column {error.colno}") from None
    except (RecursionError, ValueError):
        raise CommandError(f"{path} holds JSON too deep or a number too long for a receipt") from None


def _without_repeats(fields: list[tuple[str, object]]) -> dict[str, object]:
    """Only the last would be checked, while a reader might believe the first."""
    if len(unique := dict(fields)) < len(fields):
        raise BadReceipt("it has the same field twice")
    return unique


def fingerprints_in(path: str) -> list[str]:
    text = read_text(path)
    try:
        keys = re.findall("-----BEGIN PUBLIC KEY-----(.+?)-----END PUBLIC KEY-----", text, re.DOTALL)
        return [
            fingerprint(base64.b64decode(key))
            for key in keys or [item["publicKey"] for item in json.loads(text)["items"]]
        ]
    except (KeyError, RecursionError, TypeError, UnsupportedAlgorithm, ValueError):
        raise CommandError(f"{path} is neither a public key in PEM nor the reply of GET /v1/receipts/keys") from None


def pinned(typed: str) -> str:
    digits = re.sub(r"[\s:]", "", typed).lower()
    if not re.fullmatch("[0-9a-f]{64}", digits):
        raise CommandError("a fingerprint is 64 hex digits")
    return digits


def describe(receipt: Mapping[str, Any]) -> str:
    """Of a receipt that has been verified."""
    lines = {
        "Receipt code begins": f"{receipt['id'][:8]}-{receipt['id'][8:]}",
        "Requested": receipt["requestedAt"],
        "Erased": receipt["erasedAt"],
        "Identity": IDENTITY.get(receipt["identity"], receipt["identity"]),
        "Removed": ", ".join(f"{kind} {count:,}" for kind, count in sorted(receipt["removed"].items())) or "nothing",
    }
    expiries = sorted((day, EXPIRING.get(name, name)) for name, day in receipt["expiresBy"].items())
    return "\n".join(
        [
            "VALID: signed by the key you trust, and unchanged.",
            *(f"{label:<21}{value}" for label, value in lines.items()),
            *(f"{'Gone by ' + day:<21}{what}" for day, what in expiries),
        ]
    )
