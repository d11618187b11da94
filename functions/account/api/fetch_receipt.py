"""For a person who can no longer sign in, so these routes take no token."""

import base64
from typing import Any

from pydantic import Field

from functions.account.wiring import Deps
from shared.core.errors import NotFound, Problem
from shared.core.models import Model, Page
from shared.erasure.receipt_signature import fingerprint
from shared.http.routes import Routes

routes = Routes(lambda deps, _: deps, needs_token=False)


class ReceiptCode(Model):
    code: str = Field(min_length=1, max_length=200, repr=False)


class SignedReceipt(Model):
    format: int
    receipt: dict[str, Any]
    signature: str
    public_key: str


class ReceiptKey(Model):
    fingerprint: str
    public_key: str
    """DER, in base64."""


@routes("POST /v1/receipts/fetch")
def fetch_receipt(deps: Deps, body: ReceiptCode) -> SignedReceipt:
    """The signed receipt of an erasure. The code goes in the body, which keeps it out of access logs."""
    item = deps.receipts.find(body.code)
    if item is None:
        raise NotFound
    if "document" not in item:
        raise Problem(409, "receipt_not_ready", "The code is right, but erasure has not finished.")
    return SignedReceipt.model_validate_json(item["document"])


@routes("GET /v1/receipts/keys")
def list_receipt_keys(deps: Deps) -> Page[ReceiptKey]:
    """The public keys that check receipts, the current one first."""
    return Page(
        items=[
            ReceiptKey(fingerprint=fingerprint(der), public_key=base64.b64encode(der).decode())
            for der in deps.receipt_keys.public_keys
        ]
    )
