from pathlib import Path

import pytest
from botocore.exceptions import ClientError

from shared.core.errors import Conflict, Unavailable
from shared.store.account import Account, AccountState
from shared.store.memory import Memory
from shared.store.record import Part, Record
from shared.store.sanitized import Sanitized
from shared.store.vault import Suspended
from tests.support import as_if_sanitized, items_of, vault_of


def memory(box, **fields):
    fields = {"text": as_if_sanitized("a thought"), **fields}
    return Memory(id="m", kind="root", created_at=box.now(), updated_at=box.now(), **fields)


def test_the_store_takes_only_sanitised_text(box, person):
    with pytest.raises(TypeError, match="only the sanitiser"):
        Sanitized("Maria", None)
    with pytest.raises(TypeError, match="through the sanitiser"):
        memory(box, text="Maria")
    with pytest.raises(TypeError, match="through the sanitiser"):
        memory(box, documents=(as_if_sanitized("I miss ") + "Maria",))
    with pytest.raises(TypeError, match="through the sanitiser"):
        vault_of(person).write(memory(box).model_copy(update={"title": "Maria"}))


@pytest.mark.parametrize(
    "annotation", [str, str | None, tuple[str, ...], dict, type("Inner", (Part,), {"__annotations__": {"x": str}})]
)
def test_a_new_kind_cannot_have_a_field_for_unscanned_text(annotation):
    with pytest.raises(TypeError, match="could hold unscanned text"):
        type("Careless", (Record,), {"__annotations__": {"note": annotation}, "__module__": __name__})


def test_only_the_sanitiser_holds_the_proof():
    root = Path(__file__).parents[3]
    sources = [path for folder in ("functions", "shared", "pocketsoc") for path in (root / folder).rglob("*.py")]

    holders = {path.name for path in sources if "SANITIZER_ONLY" in path.read_text()}

    assert holders == {"sanitize.py", "sanitized.py"}


def test_a_stale_record_is_not_written_over_a_newer(box, person):
    vault = vault_of(person)
    vault.write(memory(box))
    first, second = (vault.require(Memory, "lasting", "m") for _ in range(2))
    vault.write(first.but(text=as_if_sanitized("newer")))

    for stale in (second, memory(box)):
        with pytest.raises(Conflict):
            vault.write(stale)
    assert vault.require(Memory, "lasting", "m").text == "newer"


def test_no_write_lands_behind_a_suspension(box, person):
    late, vault = vault_of(person), vault_of(person)
    vault.write(vault.account.but(state=AccountState.SUSPENDED))

    with pytest.raises(Suspended):
        late.write(memory(box))
    assert [item["sk"] for item in items_of(person)] == ["account"]


def test_the_account_itself_cannot_be_changed_behind_a_suspension(person):
    late, vault = vault_of(person), vault_of(person)
    vault.write(vault.account.but(state=AccountState.SUSPENDED))

    with pytest.raises(Suspended):
        late.write(late.require(Account).but(plan="pro"))


def test_someone_who_joined_after_a_restored_backup_keeps_their_keys(person):
    vault = vault_of(person)
    keyring = vault.keyring
    vault.table.delete_many(person.pseudo_id, ["account"])

    assert person.everything("/v1/threads") == []
    assert vault_of(person).keyring == keyring


def test_an_expired_record_is_never_read_although_it_is_still_there(box, person):
    vault = vault_of(person)
    vault.write(memory(box, expires_at=box.now()))

    assert vault.get(Memory, "lasting", "m") is None
    assert list(vault.each(Memory)) == vault.get_many(Memory, ["memory#lasting#m"]) == []
    assert len(items_of(person)) == 2


def test_a_transaction_that_met_another_is_tried_again(box, person, monkeypatch):
    vault = vault_of(person)
    client = vault.table._client
    met = {"Error": {"Code": "TransactionCanceledException"}, "CancellationReasons": [{"Code": "TransactionConflict"}]}
    faults, write = [ClientError(met, "TransactWriteItems")] * 2, client.transact_write_items

    def meet_then_write(**request):
        if faults:
            raise faults.pop()
        return write(**request)

    monkeypatch.setattr(client, "transact_write_items", meet_then_write)
    vault.write(memory(box))

    assert vault.require(Memory, "lasting", "m").text == "a thought"


def test_keys_that_stay_unprocessed_are_an_error_and_not_a_short_answer(person, monkeypatch):
    table = vault_of(person).table
    monkeypatch.setattr("time.sleep", lambda _: None)
    monkeypatch.setattr(
        table._client, "batch_get_item", lambda **asked: {"Responses": {}, "UnprocessedKeys": asked["RequestItems"]}
    )

    with pytest.raises(Unavailable):
        table.get_many(person.pseudo_id, ["account"])
