"""Nothing joins one month to another, and nothing is lost between them."""

import json
from collections import defaultdict
from datetime import timedelta

import pytest

from pocketsoc.sandbox.visitor import Visitor
from pocketsoc.sandbox.xray import analytics_rows, xray
from tests.functions.deletion.sweeps.acting import lock
from tests.functions.etl.looking import (
    CALM,
    TAKING_BACK,
    anon_id,
    go_to_next_month,
    markers_of,
    rows_of,
    salts,
    texts_of,
    write,
)

ABOUT_PEOPLE = ("anon_threads", "anon_messages", "observations", "text_links")


@pytest.fixture(autouse=True)
def _end_far_from_midnight(box):
    yield
    go_to_next_month(box, days=9)


def rows_in(box, month, table="anon_messages"):
    return [row for row in analytics_rows(box.analytics_dsn)[table] if row["month"] == month]


def joins(earlier, later):
    """The columns in which some value singles out one person in both months."""

    def singling_out(rows):
        people = defaultdict(set)
        for row in rows:
            for column, value in row.items():
                people[column, str(value)].add(row["anon_user_id"])
        return {cell for cell, holders in people.items() if len(holders) == 1}

    return {column for column, _ in singling_out(earlier) & singling_out(later)}


def test_planted_people_cannot_be_joined_across_months_by_any_column(box):
    first = go_to_next_month(box, days=9).date()
    box.claude.reply = lambda _: "Tell me more."
    people = [Visitor(box) for _ in range(3)]
    threads = []
    for number, person in enumerate(people, 1):
        thread, exchange = write(person, "I am " + "very " * number + "tired.", "D")
        threads.append((thread, exchange["reply"]["id"], "It was " + "so " * number + "kind."))
        person.call("POST", f"/v1/threads/{thread}/feedback", {"rating": 1, "comment": threads[-1][2]})
        for _ in range(number):
            person.call("POST", "/v1/roots", {"text": "Rest matters.", "threadId": thread})
    box.run_job("observations")
    box.run_job("etl")
    salt = salts(box)[str(first)]

    second = go_to_next_month(box, days=9).date()
    for person, (thread, reply, comment) in zip(people, threads, strict=True):
        write(person, thread=thread)
        person.call("POST", f"/v1/threads/{thread}/feedback", {"rating": 5, "comment": comment})
        person.call("POST", f"/v1/threads/{thread}/feedback", {"messageId": reply, "rating": 3})
        person.call("POST", "/v1/echoes", {"text": "Rest matters.", "threadId": thread})
    box.run_job("observations")
    assert box.run_job("etl")["saltsDestroyed"] == 1

    earlier, later = ([row for table in ABOUT_PEOPLE for row in rows_in(box, m, table)] for m in (first, second))
    assert (len(earlier), len(later)) == (15, 18)
    assert joins(earlier, later) == set()
    assert joins(earlier, earlier) >= {"anon_user_id", "scrubbed_text", "feedback_comment_scrubbed", "root_count"}
    assert salt not in json.dumps(xray(box))
    assert [(row["root_count"], row["echo_count"]) for row in rows_of(people[2], "anon_threads")] == [(0, 1)]
    [late] = [row for row in rows_of(people[0]) if row["feedback_only"]]
    assert (late["feedback_rating"], late["word_count"], late["day"]) == (3, None, box.now().date())


def test_what_is_written_round_midnight_goes_to_its_own_month_once(box):
    midnight = go_to_next_month(box, minutes=-3)
    old, new = (midnight - timedelta(1)).date().replace(day=1), midnight.date()
    person = Visitor(box)
    thread, _ = write(person, "Exported before midnight.", "C")
    box.run_job("etl")
    write(person, "Pending at midnight.", thread=thread)
    person.call("POST", "/v1/roots", {"text": "Rest matters.", "threadId": thread})
    box.advance(minutes=5)
    write(person, "Written after midnight.", thread=thread)
    person.call("POST", f"/v1/threads/{thread}/complete")

    assert box.run_job("etl")["saltsDestroyed"] == 0
    both = salts(box)
    box.advance(minutes=20)
    assert box.run_job("etl")["saltsDestroyed"] == 1

    assert texts_of(person, {old: both[str(old)]}) == ["Exported before midnight.", "Pending at midnight."]
    assert texts_of(person) == ["Written after midnight."]
    rows = {row["month"]: (row["status"], row["root_count"]) for row in rows_of(person, "anon_threads", both)}
    assert rows == {old: ("active", 1), new: ("completed", 0)}


def test_a_withdrawal_reaches_last_month_while_its_salt_lives_and_a_cancelled_deletion_resumes_later(box, person):
    month = box.now().date().replace(day=1)
    thread, _ = write(person, tier="C")
    box.run_job("etl")
    known = salts(box)
    write(person, "Pending at the month's end.", thread=thread)
    go_to_next_month(box, hours=1)

    person.call("POST", "/v1/account/deletion", {})
    assert rows_of(person, known_salts=known) == []
    box.run_job("etl")
    assert str(month) not in salts(box)

    person.call("DELETE", "/v1/account/deletion")
    box.run_job("etl")
    [row] = [row for row in rows_in(box, month) if row["scrubbed_text"] == "Pending at the month's end."]
    assert row["anon_user_id"] != anon_id(known[str(month)], person.pseudo_id)
    assert str(month) not in salts(box)


@pytest.mark.parametrize("what", TAKING_BACK)
def test_taking_back_on_the_first_reaches_last_nights_text_even_while_locked(box, what):
    go_to_next_month(box, hours=-3)
    person, other = Visitor(box), Visitor(box)
    thread, _ = write(person, "Written on the last night.", "C")
    write(person)
    write(other, tier="C")
    box.run_job("etl")
    known = salts(box)
    box.advance(hours=4)
    box.run_job("etl")
    assert (salts(box), len(texts_of(person, known))) == ({}, 2)
    lock(person)

    TAKING_BACK[what](person, thread)

    left = [CALM] * (what == "thread")
    assert (texts_of(person, known), len(rows_of(person, "text_links", known))) == (left, len(left))
    assert texts_of(other, known) == [CALM]


def test_a_month_stays_open_while_a_shard_has_work_for_it(box, person):
    write(person)
    box.run_job("etl")
    known = salts(box)
    write(person)
    go_to_next_month(box, hours=1)
    etl = box.functions["etl"]

    report = etl.invoke({"step": "finish", "runId": etl.invoke({"step": "plan"})["runId"]})

    assert report["saltsDestroyed"] == 0
    assert box.run_job("etl")["saltsDestroyed"] == 1
    assert len(rows_of(person, known_salts=known)) == 4


def test_text_goes_thirty_days_after_its_month_and_observations_after_two_years(box, person):
    thread, _ = write(person, tier="C")
    person.call("POST", f"/v1/threads/{thread}/feedback", {"rating": 4, "comment": "Kind questions."})
    box.run_job("observations")
    box.run_job("etl")
    known = salts(box)

    def held():
        box.run_job("etl")
        [thread_row] = rows_of(person, "anon_threads", known)
        observations = len(rows_of(person, "observations", known))
        return texts_of(person, known), thread_row["feedback_comment_scrubbed"], observations

    go_to_next_month(box, days=30, hours=-1)
    assert held() == ([CALM], "Kind questions.", 1)
    box.advance(hours=2)
    assert held() == ([], None, 1)
    assert rows_of(person, "text_links", known) == []
    box.advance(days=730)
    assert held() == ([], None, 0)
    assert len(rows_of(person, known_salts=known)) == 2


@pytest.mark.parametrize(("days", "text"), [(30, CALM), (400, None)])
def test_pending_work_survives_a_jump_of_the_clock(box, days, text):
    month = go_to_next_month(box, days=9).date()
    person = Visitor(box)
    write(person, tier="C")
    box.advance(days=days)

    box.run_job("etl")

    assert [row["scrubbed_text"] for row in rows_in(box, month) if row["role"] == "user"] == [text]
    assert (len(rows_in(box, month, "anon_threads")), salts(box), markers_of(person)) == (1, {}, [])
