"""Crashes, overlapping runs, bad records and short deadlines lose and repeat nothing."""

import json

import pytest

from functions.etl import shard
from functions.etl.scrubber import Scrubber
from pocketsoc.sandbox.xray import analytics_rows
from shared.core.runtime import InvocationFailed
from shared.store.due import shard_of
from tests.functions.etl.looking import (
    CALM,
    clearing_markers,
    markers_of,
    once_during,
    reading_the_salt,
    records_just_read,
    rows_of,
    texts_of,
    unwrapping_a_key,
    write,
)
from tests.support import aws_error, items_of, logged, store_of


def fail():
    raise aws_error()


def runs(box):
    return analytics_rows(box.analytics_dsn)["etl_runs"]


def messages_counted(box):
    box.functions["etl"].invoke({"step": "migrate"})
    return sum(run["messages"] for run in runs(box))


@pytest.mark.parametrize("moment", [unwrapping_a_key, reading_the_salt, clearing_markers])
@pytest.mark.slow
def test_a_crash_is_logged_and_the_next_run_makes_it_good(box, person, moment):
    write(person, tier="C")
    before = messages_counted(box)
    failures = sum(run["status"] == "failed" for run in runs(box))
    once_during(box, moment, fail)

    with pytest.raises(InvocationFailed):
        box.run_job("etl")
    assert logged(box, "etl_failed")
    assert sum(run["status"] == "failed" for run in runs(box)) == failures + 1
    box.run_job("etl")

    assert (texts_of(person), len(rows_of(person)), messages_counted(box) - before) == ([CALM], 2, 2)
    assert markers_of(person) == []


@pytest.mark.parametrize("moment", [records_just_read, clearing_markers])
@pytest.mark.slow
def test_a_second_run_overtakes_the_first_while_the_person_goes_on_writing(box, person, moment):
    thread, _ = write(person, tier="C")
    before = messages_counted(box)

    def meanwhile():
        box.run_job("etl")
        person.call("POST", "/v1/roots", {"text": "Rest matters.", "threadId": thread})

    happened = once_during(box, moment, meanwhile)
    box.run_job("etl")
    box.run_job("etl")

    assert happened
    assert (len(rows_of(person)), messages_counted(box) - before) == (2, 2)
    assert [row["root_count"] for row in rows_of(person, "anon_threads")] == [1]


def test_bad_records_are_set_aside_until_they_are_requeued(box, person, monkeypatch):
    thread, exchange = write(person, "This one is damaged.", "C")
    write(person, "This one trips the scrubber.", thread=thread)
    write(person, thread=thread)
    table = store_of(box).table
    [sound] = [i for i in items_of(person) if i["sk"] == f"message#{thread}#{exchange['message']['id']}"]
    table.write(table.put(sound | {"sealed": {"text": sound["sealed"]["text"][:-1]}}))
    scrub = Scrubber.scrub

    def trip(self, texts):
        if any("trips" in text for text, _ in texts):
            raise ValueError(texts)
        return scrub(self, texts)

    with monkeypatch.context() as patch:
        patch.setattr(Scrubber, "scrub", trip)
        report = box.run_job("etl")
        assert (report["status"], report["messages"], report["setAside"]) == ("succeeded", 4, 2)
        assert "trips" not in json.dumps(box.logs.lines)
        assert box.run_job("etl")["setAside"] == 0

    table.write(table.put(sound))
    assert box.functions["etl"].invoke({"step": "requeue"}) == {"requeued": 2}
    assert box.run_job("etl")["messages"] == 2
    assert len(texts_of(person)) == 3


def test_unreadable_snapshots_hold_up_none_behind_them(box, person):
    table, before = store_of(box).table, len(analytics_rows(box.analytics_dsn).get("deleted_threads", []))
    unreadable = [{"pk": "snapshots#0", "sk": "0", "format": 1}, {"pk": "snapshots#1", "sk": "0", "format": 2}]
    table.write(*map(table.put, unreadable))
    person.call("DELETE", f"/v1/threads/{person.new_thread()}")
    report = box.run_job("etl")
    left = [*table.query("snapshots#0"), *table.query("snapshots#1")]
    table.write(*(table.delete(item["pk"], item["sk"]) for item in unreadable))
    assert (report["status"], report["setAside"], left) == ("succeeded", 2, unreadable)
    assert len(analytics_rows(box.analytics_dsn)["deleted_threads"]) == before + 1


def test_a_nul_in_a_reply_does_not_fail_its_batch(box, person):
    box.claude.reply = lambda _: "Go\0on."
    write(person, tier="C")
    assert box.run_job("etl")["setAside"] == 0
    assert {row["scrubbed_text"] for row in rows_of(person)} == {CALM, "Go\N{REPLACEMENT CHARACTER}on."}


def test_a_worker_that_is_short_of_time_says_so_and_its_payloads_name_nobody(box, person, monkeypatch):
    write(person)
    function = box.functions["etl"]
    monkeypatch.setattr(function, "timeout", 30)
    monkeypatch.setattr(shard, "MARKERS_A_BATCH", 1)
    monkeypatch.setattr("functions.etl.pending.MARKERS_A_PORTION", 1)

    plan = function.invoke({"step": "plan"})
    step = {"runId": plan["runId"], "shard": shard_of(person.pseudo_id)}
    replies = [function.invoke({"step": "work", **step}) for _ in range(4)]
    report = function.invoke({"step": "finish", "runId": plan["runId"]})

    assert plan == {"runId": step["runId"], "shards": [0, 1]}
    assert replies == [step | {"more": more} for more in (True, True, True, False)]
    assert {name for name, value in report.items() if not isinstance(value, int)} == {"runId", "status"}
    assert (report["messages"], report["more"]) == (2, False)
