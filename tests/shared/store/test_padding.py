from datetime import UTC, datetime

import pytest

from shared.pii.spans import EntityType
from shared.sealing.cipher import Cipher
from shared.store.conversations import Message
from shared.store.padding import Sealed
from shared.store.provenance import Provenance
from shared.store.record import Record
from tests.support import as_if_sanitized

NOW = datetime(2026, 3, 1, 9, 30, 0, 123456, UTC)


def cipher():
    return Cipher("owner", {1: bytes(32)})


def test_neither_the_presence_nor_the_length_of_a_sealed_field_shows_its_value():
    plain = Message(thread_id="t", id="m", role="user", text=as_if_sanitized("Hi"), created_at=NOW, consent_tier="C")
    messages = [
        plain,
        plain.but(crisis=True, entity_types=(EntityType.MEDICAL,)),
        plain.but(entity_types=tuple(EntityType), provenance=Provenance(since=NOW, consent_tier="C")),
        plain.but(provenance=Provenance(since=NOW.replace(microsecond=0), consent_tier="A", from_crisis=True)),
    ]

    items = [message.to_item("owner", cipher) for message in messages]

    visible = [item | {"rev": "", "sealed": {name: len(v) for name, v in item["sealed"].items()}} for item in items]
    assert visible == [visible[0]] * 4
    assert [Message.from_item(item, cipher).but(rev=None) for item in items] == messages
    assert Message.from_clear_fields(items[1]).but(rev=None) == plain.but(text=as_if_sanitized(""))


def test_a_type_without_a_longest_value_needs_a_width():
    with pytest.raises(TypeError, match="no longest value"):
        type("Careless", (Record,), {"__annotations__": {"counts": Sealed[tuple[int, ...]]}, "__module__": __name__})
