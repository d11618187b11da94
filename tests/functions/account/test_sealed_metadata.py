"""Flags, types, tags and themes lie sealed, and those that format 1 left in clear become so."""

import pytest

from functions.account import reseal
from shared.corpus.escrow import standing_shapes
from shared.store.record import open_item
from tests.functions.account.locks import LOCK, PASSPHRASE, least_kdf, lock, unlock  # noqa: F401
from tests.functions.corpus.acting import admit, author, keys_of
from tests.functions.deletion.sweeps.acting import chat, empty_table, go_to_morning, stored
from tests.functions.shards import with_two_shards  # noqa: F401
from tests.support import items_of, store_of, vault_of

pytestmark = pytest.mark.usefixtures("least_kdf")
TELLING = ("'crisis'", "EMAIL", "emotionalRegister", "'money'")
ONCE_IN_CLEAR = {
    "message": ("crisis", "entityTypes"),
    "pii-log": ("lines",),
    "observation": ("engagement", "emotionalRegister", "featureWish"),
}


@pytest.fixture
def writer(box):
    go_to_morning(box)
    empty_table(box)
    person = author(box, "I worry about money.")
    person.month = f"{box.now():%Y-%m}"
    box.run_job("observations")
    admit(box)
    chat(person, text="I want to die. I wrote to kit@example.com.")
    return person


def in_clear(person):
    shown = str([item | {"sealed": None} for item in (*items_of(person), *keys_of(person))])
    return tuple(word for word in TELLING if word in shown)


def shapes(person):
    return [shape["theme"] for shape in standing_shapes(store_of(person.box), person.pseudo_id, person.month)]


def opened(person, cipher):
    items = [open_item(item, cipher) for item in items_of(person) if "sealed" in item]
    return [{name: item[name] for name in item.keys() - {"rev", "format", "provenance"}} for item in items]


def as_format_1(person):
    vault, keys = vault_of(person), store_of(person.box).keys.table
    for item in items_of(person):
        if names := ONCE_IN_CLEAR.get(item["sk"].partition("#")[0]):
            clear = {name: open_item(item, vault.cipher)[name] for name in names}
            sealed = {name: value for name, value in item["sealed"].items() if name not in (*names, "provenance")}
            vault.table.write(vault.table.put(item | clear | {"format": 1, "sealed": sealed}))
    for key in keys_of(person):
        del key["sealedShape"]
        keys.write(keys.put(key | {"format": 1, "shape": {"theme": "money", "length": "short", "arc": "steady"}}))
    assert in_clear(person) == TELLING


def test_nothing_lies_in_clear_and_a_lock_hides_the_types_and_removes_the_shapes(box, writer):
    assert (in_clear(writer), shapes(writer)) == ((), ["money"])
    log = writer.everything("/v1/pii-log")
    assert "EMAIL" in str(log)

    lock(writer)
    box.run_job("keys")
    assert writer.everything("/v1/pii-log") == [entry | {"lines": []} for entry in log]
    assert writer.call("GET", "/v1/pii-log", headers=unlock(writer))["items"] == log
    assert ["sealedShape" in key for key in keys_of(writer)] == [False]

    writer.call("POST", f"{LOCK}/remove", {"passphrase": PASSPHRASE})
    box.run_job("keys")
    assert shapes(writer) == ["money"]


def test_the_job_seals_old_records_in_steps_and_changes_no_value(box, writer, monkeypatch):
    cipher = vault_of(writer).cipher
    before = opened(writer, cipher)
    as_format_1(writer)
    monkeypatch.setattr(reseal, "CHANGES_A_STEP", 3)
    monkeypatch.setattr(box.functions["account"], "timeout", 0)

    runs = next(run for run in range(1, 30) if box.run_job("keys")["finished"])

    assert runs > 4
    assert (in_clear(writer), shapes(writer), stored(writer, "due#reseal")) == ((), ["money"], [])
    assert opened(writer, cipher) == before


def test_a_locked_persons_old_records_are_sealed_at_their_next_unlock(box, writer):
    as_format_1(writer)
    lock(writer)

    box.run_job("keys")
    assert in_clear(writer) == TELLING[:3]
    assert "EMAIL" not in str(writer.everything("/v1/pii-log"))

    unlock(writer)
    assert in_clear(writer) == ()
