"""Starting afresh after losing both passphrase and recovery code."""

import pytest

from tests.functions.account.locks import (
    EXPORT,
    LOCK,
    PASSPHRASE,
    UNLOCK,
    actions,
    least_kdf,  # noqa: F401
    lock,
    note,
    notes,
    unlock,
    unzipped,
)
from tests.functions.deletion.sweeps.acting import chat, chat_with_file, empty_table, files_of, stored, watching
from tests.functions.etl.looking import go_to_next_month, salts, texts_of
from tests.functions.shards import with_two_shards  # noqa: F401
from tests.support import aws_error, refusal

pytestmark = pytest.mark.usefixtures("least_kdf")
RESET = f"{LOCK}/reset"
OLD, NEW = "Rest is allowed.", "Slow mornings help."


@pytest.fixture(autouse=True)
def _nobody_else(box):
    empty_table(box)


def after_the_wait(box):
    box.advance(days=7, seconds=1)
    return box.run_job("keys")


def test_after_the_wait_the_locked_content_is_gone_and_they_can_write_again(box, person, other):
    go_to_next_month(box, days=-1)
    person.consent("C")
    chat_with_file(person)
    chat(person, text="I wrote to kit@example.com.")
    for each in (person, other):
        note(each, OLD)
    box.run_job("etl")
    known = salts(box)
    lock(person)
    lock(other)

    asked = person.call("POST", RESET)
    box.advance(days=6)
    box.run_job("etl")
    box.run_job("keys")
    assert person.call("POST", RESET) == person.call("GET", RESET) == asked
    assert (asked["state"], len(texts_of(person, known)), salts(box)) == ("waiting", 2, {})
    assert after_the_wait(box) == {"failed": 0, "finished": True}

    assert (person.call("GET", LOCK)["locked"], person.call("GET", RESET)["state"]) == (False, "none")
    assert (person.everything("/v1/threads"), files_of(person), texts_of(person, known)) == ([], [], [])
    assert {key.partition("#")[0] for key in stored(person)} <= {"account", "audit", "consent", "due"}
    assert actions(person)[-2:] == ["lock_reset_requested", "lock_reset"]
    note(person, NEW)
    chat(person, text="I wrote to kit@example.com.")
    assert notes(person) == [NEW]
    assert OLD not in str(unzipped(person.request("GET", EXPORT).content))
    assert notes(other, unlock(other)) == [OLD]


@pytest.mark.parametrize("how", ["cancel", "unlock", "remove"])
def test_cancelling_or_using_the_passphrase_keeps_everything(box, person, how):
    note(person, OLD)
    code = lock(person)["recoveryCode"]
    person.call("POST", RESET)

    person.call(
        *{
            "cancel": ("DELETE", RESET),
            "unlock": ("POST", UNLOCK, {"passphrase": PASSPHRASE}),
            "remove": ("POST", f"{LOCK}/remove", {"recoveryCode": code}),
        }[how]
    )
    after_the_wait(box)

    assert "lock_reset_cancelled" in actions(person)
    assert notes(person, None if how == "remove" else unlock(person)) == [OLD]


def test_it_needs_a_lock_and_a_recent_verification(box, person):
    assert refusal(person.request("POST", RESET)) == (409, "not_locked")
    lock(person)
    clerk = person.http.post("/sandbox/sign-in", json={"userId": person.user_id, "verifiedRecently": False}).json()
    person.clerk_token = clerk["clerkToken"]
    person.token = person.bridge("POST", "/v1/session").json()["token"]
    assert refusal(person.request("POST", RESET)) == (403, "reverification_required")


def test_a_reset_that_broke_off_cannot_be_stopped_and_is_finished_by_the_next_run(box, person):
    note(person, OLD)
    lock(person)
    person.call("POST", RESET)

    def no_new_key(call):
        if call.operation == "GenerateDataKey":
            raise aws_error()

    with watching(box, no_new_key):
        assert after_the_wait(box)["failed"] == 1

    assert person.call("GET", RESET)["state"] == "discarding"
    assert refusal(person.request("DELETE", RESET)) == (409, "reset_started")
    assert refusal(person.request("POST", UNLOCK, {"passphrase": PASSPHRASE})) == (409, "reset_started")
    box.run_job("keys")
    assert (notes(person), person.call("GET", LOCK)["locked"]) == ([], False)
