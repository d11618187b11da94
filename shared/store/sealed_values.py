"""Text that an app keeps in a store of its own, and the little that we keep about it.

Format 1 is `ps1.` and then unpadded base64url of `Value` as JSON, sealed to its owner, record and field.
Format 2 is the same, with `format: 2` and `replaced` in the JSON. It is written only for own words.
"""

import base64
import hashlib
import json
from datetime import datetime
from typing import Literal

from shared.core.models import Code
from shared.pii.spans import EntityType
from shared.sealing.cipher import CannotOpen, Cipher
from shared.store.account import ConsentTier
from shared.store.record import Part, Record
from shared.store.replacements import Replacement
from shared.store.sanitized import FROM_STORE, Sanitized

PREFIX = "ps1."
NAMESPACE = "value-1#"
"""The caller names the record, so this keeps them from opening or forging a ticket or an item of our own store."""


class Value(Part):
    """What the gateway knew as it sealed the text. It lies inside the seal, where no client can change it."""

    format: Literal[1, 2] = 1
    text: Sanitized
    replaced: tuple[Replacement, ...] = ()
    sealed_at: datetime
    consent_tier: ConsentTier
    pre_screened: bool
    entity_types: tuple[EntityType, ...]
    """What was abstracted from it."""


class SealedField(Record):
    """Its sort key is the subject of an analytics marker. It is stored once analytics has the field's one row."""

    KIND = "sealed-field"

    record_id: Code
    field_hash: Code

    def ids(self) -> tuple[str, ...]:
        return self.record_id, self.field_hash


def sealed_field(record_id: str, field: str) -> SealedField:
    """A field's name is the caller's own text, so it is not kept."""
    return SealedField(record_id=record_id, field_hash=hashlib.sha256(f"{record_id}#{field}".encode()).hexdigest()[:16])


def seal_value(cipher: Cipher, record_id: str, field: str, value: Value) -> str:
    plain = value.model_dump_json(exclude_defaults=True).encode()
    return _spelled(cipher.seal(plain, record=NAMESPACE + record_id, field=field))


def open_value(cipher: Cipher, record_id: str, field: str, sealed: object) -> Value:
    """Takes whatever the app's store held, and raises `CannotOpen` unless that was sealed for this very place."""
    try:
        raw = base64.urlsafe_b64decode(str(sealed).removeprefix(PREFIX) + "==")
    except ValueError:
        raise CannotOpen from None
    if _spelled(raw) != sealed:
        raise CannotOpen
    opened = cipher.open(raw, record=NAMESPACE + record_id, field=field)
    return Value.model_validate(json.loads(opened), context=FROM_STORE, extra="ignore")


def _spelled(raw: bytes) -> str:
    return PREFIX + base64.urlsafe_b64encode(raw).decode().rstrip("=")
