import base64
import json
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import pytest

from functions.account.lock_reset import LockReset
from functions.account.reseal import Reseal
from functions.etl.text_links import Tags
from shared.analytics.consent import provenance_of
from shared.corpus.escrow import Entry
from shared.sealing.cipher import Cipher
from shared.sealing.keyring import Keyring
from shared.store.account import Account
from shared.store.conversations import Message
from shared.store.due import SummaryDue
from shared.store.observations import Observation
from shared.store.pii_log import PiiAbstractionLog

FROZEN = json.loads((Path(__file__).parents[2] / "frozen/metadata-v2.json").read_text())
KEYRING = Keyring.from_bytes(json.dumps(FROZEN["keyring"]).encode())


def cipher():
    return Cipher(FROZEN["pseudoId"], KEYRING.data_keys)


def decoded(item):
    return item | {"sealed": {name: base64.b64decode(value) for name, value in item.get("sealed", {}).items()}}


@pytest.mark.parametrize("kind", [Message, PiiAbstractionLog, Observation, Account, LockReset, Reseal, SummaryDue])
def test_each_record_opens_whole(kind):
    sample = FROZEN["records"][kind.__name__]
    record = kind.from_item(decoded(sample["item"]), cipher)
    assert record.model_dump(mode="json", exclude_defaults=True) == sample["fields"]


def test_a_corpus_entry_opens_and_a_reset_keyring_still_finds_its_text():
    entry = Entry.from_item(SimpleNamespace(owner="", cipher=cipher), decoded(FROZEN["corpusEntry"]))
    assert (entry.facts.theme, entry.from_memory) == ("grief", True)
    tags, december = Tags(KEYRING.rotated().control_key), date(2026, 12, 1)
    assert [tags.of_person(december), tags.of_thread(december, "t")] == FROZEN["decemberTags"]


def test_a_reply_without_provenance_counts_as_tier_a():
    reply = Message.from_item(decoded(FROZEN["records"]["Message"]["item"]), cipher).but(provenance=None)
    assert [provenance_of([each]).consent_tier for each in (reply, reply.but(role="user"))] == ["A", "C"]
