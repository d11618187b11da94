import json
from itertools import count
from pathlib import Path

import pytest

from shared.erasure.retention_markers import Walk
from shared.store import due
from shared.store.conversations import Attachment
from shared.store.snapshots import bucket
from tests.functions.deletion.sweeps.acting import (
    chat,
    chat_with_file,
    dying,
    files_of,
    lock,
    one_step_at_a_time,
    plant_messages,
    snapshots,
    stored,
    traces,
    watching,
)
from tests.support import at_once, items_of, refusal, store_of

FROZEN = Path(__file__).parents[3] / "frozen" / "sweeps-v1.json"


def delete(person, thread, **headers):
    return person.request("DELETE", f"/v1/threads/{thread}", headers=headers)


def test_a_small_thread_is_wholly_gone_by_the_answer_and_the_rest_stays(box, person, monkeypatch):
    monkeypatch.delitem(box.delivery.consumers, box.app.queue("sweeps"))
    person.consent("D")
    (thread, _), (kept, kept_file) = chat_with_file(person), chat_with_file(person)
    person.call("POST", f"/v1/threads/{thread}/feedback", {"rating": 4})
    root = person.call("POST", "/v1/roots", {"text": "Walking helps.", "threadId": thread})
    assert person.call("POST", f"/v1/threads/{thread}/complete")["record"]
    kept_traces = traces(person, kept)

    assert delete(person, thread).status_code == 204

    assert traces(person, thread) == []
    assert stored(person, "due#withdrawal#") == [
        "due#withdrawal#replies-from-memory",
        f"due#withdrawal#thread#{thread}",
    ]
    assert traces(person, kept) == kept_traces
    assert person.request("GET", kept_file).status_code == 200
    assert person.everything("/v1/roots") == [root]
    assert person.everything("/v1/records") == []
    assert refusal(delete(person, thread)) == (404, "not_found")


def test_the_snapshot_holds_a_day_and_buckets_and_nothing_of_the_person(box, person):
    thread = chat(person, chat(person))
    started = person.call("GET", f"/v1/threads/{thread}")["createdAt"]
    usage = next(item["usage"] for item in items_of(person) if item["sk"] == f"thread#{thread}")
    delete(person, thread)

    (item,) = [item for item in box.app.items("reflections") if item["pk"].startswith("snapshots#")]
    assert item == {
        "pk": f"snapshots#{int(item['id'], 16) % due.SHARDS}",
        "sk": item["id"],
        "id": item["id"],
        "format": 1,
        "startedOn": started[:10],
        "type": "standard",
        "status": "active",
        "model": usage.pop("model"),
        "messageCount": 2,
        **{name: bucket(number) for name, number in usage.items()},
    }
    assert item["id"][:8] != thread[:8]


def test_buckets():
    numbers = (0, 1, 2, 4, 5, 9, 10, 19, 20, 499, 500, 12_345)
    assert list(map(bucket, numbers)) == [0, 1, 2, 2, 5, 5, 10, 10, 20, 200, 500, 10_000]


def test_another_persons_thread_is_not_found(box, person, other):
    thread = chat(person)
    assert refusal(delete(other, thread)) == (404, "not_found")
    assert len(person.messages(thread)) == 2
    assert snapshots(box) == []


def test_simultaneous_and_repeated_requests_leave_one_snapshot(box, person):
    thread = chat(person)
    answers = at_once(4, lambda _: delete(person, thread, **{"idempotency-key": "once"}).status_code)
    assert answers == [204] * 4
    assert delete(person, thread, **{"idempotency-key": "once"}).status_code == 204
    assert len(snapshots(box)) == 1


@pytest.mark.slow
def test_a_crash_at_any_call_leaves_the_thread_whole_or_gone_with_one_snapshot(box, person):
    thread, outcomes = chat_with_file(person)[0], []
    whole = traces(person, thread)
    for crash_at in count(1):
        with dying(box, "gateway", lambda _, number, at=crash_at: number == at) as refused:
            outcomes.append(delete(person, thread).status_code)
        if outcomes[-1] == 204:
            assert person.request("GET", f"/v1/threads/{thread}/messages").status_code == 404
            if not refused:
                break
            thread = chat_with_file(person)[0]
        else:
            assert traces(person, thread) == whole
    assert stored(person, "message#")

    box.run_job("retention")

    assert {key.split("#")[1] for key in stored(person, "due#")} == {"summary", "withdrawal"}
    assert stored(person, "message#") == stored(person, "attachment#") == files_of(person) == []
    assert set(outcomes) == {204, 503}
    assert len(snapshots(box)) == outcomes.count(204)


def test_a_thread_larger_than_an_invocation_is_finished_through_the_queue(box, person, monkeypatch):
    thread = chat_with_file(person)[0]
    plant_messages(person, thread, 201)
    one_step_at_a_time(box, monkeypatch, "gateway", "sweeps")
    calls = []
    with watching(box, calls.append):
        assert delete(person, thread).status_code == 204
    assert sum((call.function, call.operation) == ("sweeps", "SendMessage") for call in calls) > 1
    assert traces(person, thread) == []
    assert len(snapshots(box)) == 1


def test_a_thread_deleted_while_soc_answers_gets_no_late_reply(box, person):
    thread = person.new_thread()
    box.claude.reply = lambda _: f"Deleted with {delete(person, thread).status_code}?"
    answer = person.request("POST", f"/v1/threads/{thread}/messages", {"text": "I slept well.", "onPii": "abstract"})
    assert refusal(answer) == (404, "not_found")
    assert traces(person, thread) == []


def test_a_locked_person_can_delete_without_unlocking(person):
    thread = chat_with_file(person)[0]
    lock(person)
    assert delete(person, thread, **{"idempotency-key": "k"}).status_code == 204
    assert traces(person, thread) == []
    assert files_of(person) == []


def test_the_first_stored_formats_still_open(box):
    frozen, table = json.loads(FROZEN.read_text()), store_of(box).table
    table.write(table.put(frozen["snapshot"]))
    (snapshot,) = snapshots(box)
    assert (str(snapshot.started_on), snapshot.message_count) == ("2026-03-02", 20)
    attachment = Attachment.from_item(frozen["attachment"], None)
    assert (attachment.sort_key, attachment.size, attachment.uploaded) == (frozen["attachment"]["sk"], 2048, True)
    walk = Walk.from_item(frozen["walk"], None)
    assert (walk.sort_key, walk.days, walk.after) == ("due#retention#conversations", 30, "thread#064c0a")
