import pytest

from shared.sealing.cipher import HEADER
from tests.functions.account.locks import ROTATE, actions, holding, least_kdf, lock, note, notes, unlock  # noqa: F401
from tests.support import at_once, items_of, refusal, vault_of

pytestmark = pytest.mark.usefixtures("least_kdf")


def key_numbers(person):
    return [
        HEADER.unpack_from(item["sealed"]["text"])[1] for item in items_of(person) if item["sk"].startswith("memory")
    ]


def test_new_writes_use_the_new_key_and_all_that_is_older_still_works(person):
    note(person, "Rest is allowed.")
    scrubbed = person.call("POST", "/v1/scrub", {"texts": ["Write to ana@example.com"]})
    excerpt_hash = vault_of(person).keyed_hash("excerpt")
    assert person.request("POST", ROTATE).status_code == 204
    note(person, "Slow mornings help.")
    assert key_numbers(person) == [1, 2]
    assert notes(person) == ["Rest is allowed.", "Slow mornings help."]
    restored = person.call("POST", "/v1/rehydrate", {"text": scrubbed["texts"][0], "map": scrubbed["map"]})
    assert restored["text"] == "Write to ana@example.com"
    assert vault_of(person).keyed_hash("excerpt") == excerpt_hash
    assert actions(person) == ["key_rotated"]


def test_simultaneous_rotations_lose_no_key_and_a_retry_adds_none(person):
    vault_of(person)
    at_once(4, lambda n: person.call("POST", ROTATE, headers={"idempotency-key": str(n // 2)}))
    assert sorted(vault_of(person).keyring.data_keys) == [1, 2, 3]


def test_a_locked_person_rotates_with_their_token_and_stays_locked(person):
    token = holding(lock(person))
    assert refusal(person.request("POST", ROTATE)) == (423, "account_locked")
    person.call("POST", ROTATE, headers={**token, "idempotency-key": "once"})
    person.call("POST", ROTATE, headers={"idempotency-key": "once"})  # Known as a repeat even without the token.
    note(person, "Rest is allowed.", token)
    assert key_numbers(person) == [3]
    assert refusal(person.request("GET", "/v1/roots")) == (423, "account_locked")
    assert notes(person, unlock(person)) == ["Rest is allowed."]


def test_a_full_keyring_refuses_rotation_but_can_still_be_locked(person, monkeypatch):
    monkeypatch.setattr("shared.core.limits.DATA_KEYS", 2)
    person.call("POST", ROTATE)
    assert refusal(person.request("POST", ROTATE)) == (422, "too_many_keys")
    assert notes(person, holding(lock(person))) == []
