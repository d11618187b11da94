"""Sealed, expiring tokens that the client holds, so that what is in them is never at rest with us.

Format 1 is base64url of a value sealed with the purpose as its field: the expiry in epoch seconds (8 bytes), then
the payload.
"""

import base64
from datetime import datetime

from shared.core.errors import Problem
from shared.sealing.cipher import CannotOpen, Cipher

RECORD = "ticket-1"


def issue_ticket(cipher: Cipher, purpose: str, payload: bytes, expires: datetime) -> str:
    sealed = cipher.seal(int(expires.timestamp()).to_bytes(8) + payload, record=RECORD, field=purpose)
    return base64.urlsafe_b64encode(sealed).decode()


def redeem_ticket(cipher: Cipher, purpose: str, ticket: str, now: datetime) -> bytes:
    try:
        opened = cipher.open(_decoded(ticket), record=RECORD, field=purpose)
    except (CannotOpen, ValueError):
        raise Problem(404, f"{purpose}_not_found", f"This {purpose} is damaged or is not yours.") from None
    if now.timestamp() >= int.from_bytes(opened[:8]):
        raise Problem(410, f"{purpose}_expired", f"This {purpose} has expired.")
    return opened[8:]


def _decoded(ticket: str) -> bytes:
    """A ticket has one spelling, though the decoder would skip stray characters and spare bits."""
    sealed = base64.urlsafe_b64decode(ticket)
    if base64.urlsafe_b64encode(sealed).decode() != ticket:
        raise CannotOpen
    return sealed
