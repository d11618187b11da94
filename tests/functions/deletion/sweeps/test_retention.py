from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from shared.store.conversations import Message
from shared.store.store import Store
from tests.functions.deletion.sweeps.acting import (
    FILE,
    chat,
    chat_with_file,
    dying,
    files_of,
    lock,
    one_step_at_a_time,
    plant_messages,
    stored,
    watching,
)
from tests.support import items_of, refusal, store_of, vault_of

PATH = "/v1/account/retention"


def apply(person, **days):
    return person.call("PUT", PATH, {**days, "applyToExisting": True})


def lifetimes(records):
    spans = (datetime.fromisoformat(r["expiresAt"]) - datetime.fromisoformat(r["createdAt"]) for r in records)
    return [round(span / timedelta(1)) for span in spans]


def content(person):
    return [key for key in stored(person) if key.startswith(("thread#", "message#", "feedback#", "attachment#"))]


def test_a_change_applies_to_new_data_only_and_is_audited_once(person):
    assert person.call("GET", PATH) == {"conversationDays": 90, "summaryDays": 90, "applying": False}
    thread = chat(person)
    for _ in range(2):
        answer = person.call("PUT", PATH, {"conversationDays": 7})
    assert answer.pop("entriesKeepingEarlierDate") == 0
    assert answer == person.call("GET", PATH) == {"conversationDays": 7, "summaryDays": 90, "applying": False}
    assert lifetimes(person.messages(chat(person, thread))) == [90, 90, 7, 7]
    assert [item["action"] for item in items_of(person) if "action" in item] == ["retention_changed"]


def test_a_bad_limit_is_refused(person):
    for body in ({}, {"applyToExisting": True}, *({"summaryDays": days} for days in (0, -1, 3651, 1.5, "7", True))):
        assert refusal(person.request("PUT", PATH, body)) == (422, "invalid_request")


def test_a_shorter_limit_removes_old_data_by_the_answer_and_opens_no_key(box, person, other):
    (old, _), (mixed, _), others = chat_with_file(person), chat_with_file(person), chat(other)
    reply = person.messages(mixed)[1]["id"]
    person.call("POST", f"/v1/threads/{mixed}/feedback", {"messageId": reply, "rating": 3})
    root = person.call("POST", "/v1/roots", {"text": "Walking helps."})
    box.advance(days=20)
    _, recent_file = chat_with_file(person, mixed)
    person.sign_in()
    unlocked, calls = lock(person), []

    with watching(box, calls.append):
        assert apply(person, conversationDays=10)["applying"] is False

    assert not [call for call in calls if call.service == "kms" or call.parameters.get("TableName") == "keys"]
    assert refusal(person.request("GET", f"/v1/threads/{old}")) == (404, "not_found")
    assert lifetimes(person.call("GET", f"/v1/threads/{mixed}/messages", headers=unlocked)["items"]) == [10, 10]
    assert sorted(key.partition("#")[0] for key in content(person)) == ["attachment", "message", "message", "thread"]
    assert len(files_of(person)) == 1
    assert person.request("GET", recent_file, headers=unlocked).content == FILE
    assert person.call("GET", "/v1/roots", headers=unlocked)["items"] == [root]
    assert lifetimes(other.messages(others)) == [90, 90]

    box.advance(days=10, minutes=1)
    box.run_job("retention")
    assert (content(person), files_of(person), stored(person, "due#retention#")) == ([], [], [])


def test_a_longer_limit_keeps_what_is_alive_and_revives_nothing(box, person):
    expired, thread = chat(person), chat(person)
    box.advance(days=60)
    _, file = chat_with_file(person, thread)
    box.advance(days=31)
    assert len(stored(person, "message#")) == 6
    assert refusal(person.request("GET", f"/v1/threads/{expired}/messages")) == (404, "not_found")

    apply(person, conversationDays=365)
    box.advance(days=200)
    box.run_job("retention")

    assert [each["id"] for each in person.everything("/v1/threads")] == [thread]
    assert lifetimes(person.messages(thread)) == [365, 365]
    assert person.request("GET", file).content == FILE


def test_summaries_have_their_own_limit(box, person):
    for _ in range(2):
        thread = chat(person)
        box.advance(days=5)
        box.run_job("summaries")
    person.call("POST", f"/v1/threads/{thread}/complete")
    apply(person, summaryDays=7)
    assert lifetimes(person.everything("/v1/summaries")) == [7]
    assert len(stored(person, "message#")) == 4
    assert person.everything("/v1/records")[0]["expiresAt"] is None


def test_a_large_change_says_that_it_is_being_applied_and_survives_a_crash(box, person, monkeypatch):
    thread = chat(person)
    plant_messages(person, thread, 100)
    one_step_at_a_time(box, monkeypatch, "account", "sweeps")
    with dying(box, "sweeps", lambda call, _: call.operation == "TransactWriteItems") as refused:
        assert apply(person, conversationDays=30)["applying"] is True
    assert refused
    assert set(lifetimes(person.messages(thread))) == {30, 90}
    assert person.call("GET", PATH)["applying"] is True

    box.run_job("retention")

    assert person.call("GET", PATH)["applying"] is False
    assert lifetimes(person.messages(thread)) == [30] * 102
    box.advance(days=31)
    box.run_job("retention")
    assert content(person) == []


def test_the_second_pass_catches_a_late_write_and_spares_what_came_under_a_later_setting(box, person):
    thread, vault = chat(person), vault_of(person)
    in_flight = next(vault.each(Message, thread))
    apply(person, conversationDays=5)
    vault.table.write(vault.table.put(in_flight.to_item(vault.owner, vault.cipher)))
    person.call("PUT", PATH, {"conversationDays": 200})
    chat(person, thread)
    box.advance(hours=1)
    box.run_job("retention")
    assert lifetimes(person.messages(thread)) == [5, 5, 200, 200]
    assert lifetimes(person.everything("/v1/threads")) == [200]
    assert stored(person, "due#retention#") == ["due#retention#expiry"]


@pytest.mark.parametrize("summarised", [True, False])
def test_the_job_removes_what_expired_without_waiting_for_dynamodb(box, person, summarised):
    chat(person, text="Write to maria@example.com about it.")
    box.advance(days=1)
    if summarised:
        box.run_job("summaries")
    box.advance(days=88)
    box.run_job("retention")
    assert len(content(person)) == 3
    box.advance(days=3)
    box.run_job("retention")
    assert [key for key in stored(person) if not key.startswith("due#analytics#")] == ["account"]


def test_one_bad_account_stops_no_other(box, person, other):
    for visitor in (person, other):
        chat_with_file(visitor)
    table = store_of(box).table
    table.write(table.put({**table.get(person.pseudo_id, "account"), "format": 99}))
    box.advance(days=91)
    assert box.run_job("retention")["finished"]
    assert (len(files_of(person)), len(files_of(other))) == (1, 0)
    dead = box.app.client("sqs").receive_message(QueueUrl=box.app.queues["sweeps-dead"], MaxNumberOfMessages=10)
    assert any(person.pseudo_id in message["Body"] for message in dead["Messages"])


def test_raising_a_limit_says_how_many_entries_keep_an_earlier_date(box, person):
    def earlier(**asked):
        return person.call("PUT", PATH, asked)["entriesKeepingEarlierDate"]

    chat(person, chat(person))
    box.advance(days=1)
    box.run_job("summaries")

    assert [earlier(conversationDays=days) for days in (30, 90, 365)] == [0, 0, 2]
    chat(person)
    assert earlier(conversationDays=365, summaryDays=365) == 3
    assert earlier(conversationDays=365, applyToExisting=True) == earlier(conversationDays=365) == 0


def test_the_deployments_default_is_what_a_new_account_starts_with(box, person):
    person.call("GET", PATH)
    runtime = box.runtime_for(box.functions["account"])
    store = Store(replace(runtime, env={**runtime.env, "POCKETSOC_DEFAULT_RETENTION_DAYS": "365"}))

    assert dict(store.find_or_create("newcomer").account.retention) == {"conversation_days": 365, "summary_days": 365}
    assert store.find_or_create(person.pseudo_id).account.retention.conversation_days == 90
