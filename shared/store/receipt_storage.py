"""Where a receipt waits for its owner: an item outside their partition that names nobody, and so outlives them.

A receipt code is the receipt's id followed by a 128-bit secret, of which only a hash is kept.
"""

import hashlib
import json
import re
import secrets
from collections.abc import Mapping
from typing import Any

from shared.aws.dynamo import Action, Condition, Item, Table

FORMAT = 1
SORT_KEY = "receipt"
ID_DIGITS = 16


def new_receipt_id() -> str:
    return secrets.token_hex(ID_DIGITS // 2)


def new_code(receipt_id: str) -> str:
    return "-".join(re.findall(".{8}", receipt_id + secrets.token_hex(16)))


def _digits(code: str) -> str:
    """As typed back from paper: in any case, and however it was spaced."""
    return re.sub(r"[\W_]", "", code).lower()


def _hash(code: str) -> str:
    return hashlib.sha256(_digits(code).encode()).hexdigest()


def _partition(receipt_id: str) -> str:
    return f"receipt#{receipt_id}"


class Receipts:
    def __init__(self, table: Table) -> None:
        self._table = table

    def find(self, code: str) -> Item | None:
        """The item that this code opens. It has a `document` once the receipt is issued."""
        item = self.get(_digits(code)[:ID_DIGITS])
        return item if item and _hash(code) in item.get("codeHashes", []) else None

    def get(self, receipt_id: str) -> Item | None:
        return self._table.get(_partition(receipt_id), SORT_KEY)

    def add_code(self, receipt_id: str, code: str) -> Action:
        append = "SET #format = :format, codeHashes = list_append(if_not_exists(codeHashes, :none), :new)"
        change = Condition(append, {"format": FORMAT, "none": [], "new": [_hash(code)]})
        return self._table.update(_partition(receipt_id), SORT_KEY, change)

    def issue(self, receipt_id: str, document: Mapping[str, Any]) -> Action:
        values = {"format": FORMAT, "document": json.dumps(document)}
        change = Condition("SET #format = :format, #document = :document", values)
        return self._table.update(_partition(receipt_id), SORT_KEY, change)

    def discard(self, receipt_id: str) -> Action:
        return self._table.delete(_partition(receipt_id), SORT_KEY)

    def put_back(self, item: Item) -> Action:
        return self._table.put(item)
