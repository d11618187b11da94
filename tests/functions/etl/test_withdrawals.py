import threading
import time

import psycopg
import pytest

from pocketsoc.sandbox.xray import analytics_rows
from shared.corpus.escrow import sort_key
from tests.functions.etl.looking import (
    CALM,
    TAKING_BACK,
    markers_of,
    once_during,
    reading_the_salt,
    records_just_read,
    rows_of,
    texts_of,
    write,
)
from tests.support import store_of


def escrow(person, *threads):
    keys = store_of(person.box).keys.table
    keys.write(*(keys.put({"pk": person.pseudo_id, "sk": sort_key(thread)}) for thread in threads))
    return lambda: [thread for thread in threads if keys.get(person.pseudo_id, sort_key(thread))]


def test_each_lower_tier_gives_up_what_it_does_not_allow(box, person, other):
    thread, _ = write(person, tier="D")
    write(other, tier="D")
    person.call("POST", f"/v1/threads/{thread}/feedback", {"comment": "Kind questions."})
    in_corpus = escrow(person, thread)
    box.run_job("observations")
    box.run_job("etl")

    def after(tier):
        person.consent(tier)
        observations = rows_of(person, "observations")
        rows = [*rows_of(person), *rows_of(person, "anon_threads"), *observations]
        assert {row["consent_tier"] for row in rows} == {tier}
        return texts_of(person), in_corpus(), len(observations), len(rows_of(person))

    assert after("C") == ([CALM], [thread], 1, 2)
    assert after("B") == ([], [], 1, 2)
    assert after("A") == ([], [], 0, 2)
    assert rows_of(person, "anon_threads")[0]["feedback_comment_scrubbed"] == "Kind questions."
    assert (texts_of(other), len(rows_of(other, "observations"))) == ([CALM], 1)
    assert markers_of(person, "withdrawal") == []


def test_deleting_a_thread_leaves_only_its_snapshot(box, person):
    doomed, _ = write(person, "This one will go.", "C")
    kept, _ = write(person)
    in_corpus = escrow(person, doomed, kept)
    box.run_job("etl")
    before = analytics_rows(box.analytics_dsn)["deleted_threads"]
    write(person, "Not yet exported.", thread=doomed)

    TAKING_BACK["thread"](person, doomed)
    assert box.run_job("etl")["deletedThreads"] == 1

    assert (texts_of(person), len(rows_of(person, "anon_threads")), in_corpus()) == ([CALM], 1, [kept])
    [snapshot] = [row for row in analytics_rows(box.analytics_dsn)["deleted_threads"] if row not in before]
    assert (snapshot["thread_type"], snapshot["message_count"]) == ("standard", 2)
    assert not [item for item in box.app.items("reflections") if item["pk"].startswith("snapshots#")]


def test_asking_for_deletion_removes_every_row_and_cancelling_resumes(box, person):
    thread, _ = write(person, tier="C")
    in_corpus = escrow(person, thread)
    box.run_job("etl")
    write(person, "Still waiting for export.", thread=thread)

    TAKING_BACK["account"](person, thread)
    box.run_job("etl")
    assert rows_of(person) == rows_of(person, "anon_threads") == in_corpus() == []

    person.call("DELETE", "/v1/account/deletion")
    box.run_job("etl")
    assert texts_of(person) == ["Still waiting for export."]


def test_a_lost_nudge_is_made_up_by_the_next_run_without_taking_newer_text(box, person, monkeypatch):
    thread, _ = write(person, tier="C")
    box.run_job("etl")
    monkeypatch.delitem(box.delivery.consumers, box.app.queue("withdrawals"))
    person.consent("A")
    write(person, "Agreed once more.", "C", thread)
    assert texts_of(person) == [CALM]

    assert box.run_job("etl")["withdrawals"] == 1

    assert texts_of(person) == ["Agreed once more."]


@pytest.mark.parametrize("what", TAKING_BACK)
def test_taking_back_while_a_batch_is_being_scrubbed(box, person, what):
    thread, _ = write(person, tier="C")
    happened = once_during(box, records_just_read, lambda: TAKING_BACK[what](person, thread))

    box.run_job("etl")

    assert happened
    assert (texts_of(person), len(rows_of(person))) == ([], 2 if what == "consent" else 0)


def test_taking_back_after_a_batch_has_passed_its_last_check(box, person):
    thread, _ = write(person, tier="C")
    asking = threading.Thread(target=TAKING_BACK["account"], args=(person, thread))

    def ask_and_see_the_withdrawal_wait():
        asking.start()
        with psycopg.connect(box.analytics_dsn, autocommit=True) as connection:
            while asking.is_alive() and not connection.execute("SELECT FROM pg_locks WHERE NOT granted").rowcount:
                time.sleep(0.02)

    once_during(box, reading_the_salt, ask_and_see_the_withdrawal_wait)

    assert box.run_job("etl")["messages"] == 2
    asking.join()

    assert rows_of(person) == rows_of(person, "anon_threads") == []
