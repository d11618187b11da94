import base64
import json
from pathlib import Path

import pytest

from functions.corpus.bucket import Conversation, CorpusBucket
from pocketsoc.sandbox.stand_ins.claude import api_error, api_message
from shared.core import limits
from shared.corpus.escrow import Entry, destroy_keys, escrowed_key, standing_entries
from shared.sealing.cipher import Cipher
from shared.store.due import Due, Work
from tests.functions.corpus.acting import admit, author, keys_of, say_in_full, write
from tests.support import items_of, store_of, vault_of


def stored_texts(person):
    box = person.box
    bucket = box.once(_bucket)
    entries = standing_entries(store_of(box), person.pseudo_id)
    stored = [bucket.get(escrowed_key(store_of(box), entry)) for entry in entries]
    return [[turn.text for turn in each.turns if turn.role == "user"] for each in stored]


def _bucket(box):
    return CorpusBucket(box.runtime_for(box.functions["corpus"]))


def is_waiting(person):
    return vault_of(person).get(Due, Work.CORPUS, person.thread) is not None


def test_a_quiet_thread_is_admitted_and_the_bucket_says_nothing_of_it(box):
    person = author(box, "I am 34 and I work as a nurse. Write to kim@example.org about the rent.")
    box.run_job("corpus")
    assert keys_of(person) == []
    admit(box)
    [[text]] = stored_texts(person)
    assert "I am [AGE: 30s] and I work as a [JOB: health and care]. Write to [EMAIL_1]" in text
    assert "kim@" not in json.dumps(box.claude.bodies("CorpusReading"))
    assert not is_waiting(person)

    [key] = keys_of(person)
    stored = box.app.client("s3").get_object(Bucket=box.app.bucket("corpus"), Key=key["object"])
    assert stored["SSEKMSKeyId"] not in (None, box.store_env["KEYRING_KMS_KEY"])
    held = f"{key['object']} {stored['Body'].read()} {stored}"
    assert not [secret for secret in (person.pseudo_id, person.thread, key["id"], "health") if secret in held]
    assert "health and care" not in str(items_of(person)) + str(key) + str(box.logs.lines)


def test_only_what_was_written_under_tier_c_counts_and_a_grown_thread_replaces_itself(box):
    person = author(box, "Before saying yes.", tier="B")
    person.consent("D")
    say_in_full(person, person.thread, "After saying yes.")
    admit(box)
    [old] = keys_of(person)
    person.consent("C")
    say_in_full(person, person.thread, "And a little more.")
    admit(box)
    assert stored_texts(person) == [["After saying yes.", "And a little more."]]
    [new] = keys_of(person)
    assert new["wrappedKey"] != old["wrappedKey"]


def test_saying_yes_again_does_not_revive_what_was_taken_back(box):
    person = author(box, "Taken back.")
    person.consent("A")
    person.consent("C")
    say_in_full(person, person.thread, "Given anew.")
    admit(box)
    assert stored_texts(person) == [["Given anew."]]


def test_without_haiku_a_conversation_waits(box):
    person = author(box, "Work has been hard.")
    box.claude.fault = lambda _: api_error(400, "invalid_request_error")
    admit(box)
    assert (keys_of(person), is_waiting(person)) == ([], True)
    box.claude.fault = None
    function = box.functions["corpus"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(function.env, "ANTHROPIC_KEY_SECRET", "")
        function.restart()
        assert box.run_job("corpus")["waitingForAModel"] == 1
    function.restart()
    box.run_job("corpus")
    assert stored_texts(person) == [["Work has been hard."]]


def test_a_conversation_that_claude_declines_is_not_sent_again(box):
    person = author(box, "Work has been hard.")
    box.claude.fault = lambda request: api_message(json.loads(request.body), "", "refusal")
    admit(box)
    assert (keys_of(person), is_waiting(person)) == ([], False)


def test_a_locked_persons_thread_waits_only_until_it_expires(box):
    person, table = author(box, "Work has been hard."), store_of(box).table
    table.write(table.put(table.get(person.pseudo_id, "account") | {"locked": True}))
    admit(box)
    assert is_waiting(person)
    box.advance(days=90)
    admit(box)
    assert (keys_of(person), is_waiting(person)) == ([], False)


@pytest.mark.parametrize("changed", ["account", "thread"])
def test_a_change_while_haiku_reads_stops_the_deposit(box, changed):
    person = author(box, "Work has been hard.")
    table, key = store_of(box).table, "account" if changed == "account" else f"thread#{person.thread}"

    def withdraw(call):
        if call.operation == "PutObject":
            item = table.get(person.pseudo_id, key)
            revoked = table.put(item | {"rev": "revoked", "consent": {"tier": "A"}})
            table.write(revoked if changed == "account" else table.delete(person.pseudo_id, key))

    box.aws_watchers.append(withdraw)
    admit(box)
    assert keys_of(person) == []
    box.run_job("corpus")
    assert (keys_of(person), is_waiting(person)) == ([], False)


def test_destroying_keys_reaches_one_thread_or_all_and_nobody_else(box):
    person, other = author(box, "The first."), author(box, "Another's.")
    write(person, "The second.")
    admit(box)
    destroy_keys(store_of(box), person.pseudo_id, person.thread)
    assert stored_texts(person) == [["The second."]]
    destroy_keys(store_of(box), person.pseudo_id)
    assert keys_of(person) == []
    assert not [item for item in items_of(person) if item["sk"].startswith("corpus#")]
    assert stored_texts(other) == [["Another's."]]
    assert person.messages(person.thread)


def test_a_damaged_entry_is_left_out_alone(box):
    person, table = author(box, "The first."), store_of(box).table
    write(person, "The second.")
    admit(box)
    table.write(table.put(table.get(person.pseudo_id, f"corpus#{person.thread}") | {"sealed": {"facts": b"x"}}))
    assert stored_texts(person) == [["The second."]]


def test_a_very_long_thread_is_marked_as_truncated(box, monkeypatch):
    person = author(box, "This one fits.")
    say_in_full(person, person.thread, "This one does not.")
    monkeypatch.setattr(limits, "SCAN_CHARACTERS", 20)
    admit(box)
    stored = box.once(_bucket).get(keys_of(person)[0])
    assert (stored.truncated, len(stored.turns)) == (True, 1)


def test_the_frozen_sample_still_opens():
    sample = json.loads(Path(__file__).parents[2].joinpath("frozen", "corpus-v1.json").read_text())
    key, item = bytes.fromhex(sample["key"]), sample["entry"]
    sealed = base64.b64decode(sample["body"])
    plain = Cipher("corpus", {1: key}).open(sealed, record=sample["object"], field="text")
    assert Conversation.model_validate_json(plain).turns[0].text == "I am [AGE: 30s]."

    class Vault:
        owner = item["pk"]

        def cipher(self):
            return Cipher(self.owner, {1: key})

    entry = Entry.from_item(Vault(), item | {"sealed": {"facts": base64.b64decode(item["sealed"]["facts"])}})
    assert (entry.month, entry.facts.theme, entry.facts.profile.age_band) == ("2026-12", "work", "30s")
