import json

import pytest

from pocketsoc.sandbox.stand_ins.claude import api_error, api_message
from shared.aws.queues import Nudge
from shared.summaries import day as a_day
from tests.functions.deletion.sweeps.acting import chat, empty_table, go_to_morning, lock, stored
from tests.support import items_of

WALK, DOUBT = "I felt calmer after a long walk.", "I keep thinking about what to do next."
ANSWER = {
    "overview": "A slow day.",
    "emotions": ["calm", "glad"],
    "themes": [],
    "concerns": [],
    "what_helped": ["rest"],
}


@pytest.fixture(autouse=True)
def _morning_with_nothing_due(box):
    go_to_morning(box)
    empty_table(box)
    box.claude.answers["DaySummary"] = lambda body: ANSWER | {"overview": " ".join(said_in(body))}


def said_in(body):
    return [text for turns in json.loads(body["messages"][0]["content"]) for role, text in turns if role == "user"]


def night(box):
    box.advance(days=1)
    return box.run_job("summaries")


def overviews(person):
    return [summary["text"].splitlines()[0] for summary in person.everything("/v1/summaries")]


def test_each_day_gets_one_summary_of_that_day_alone(box, person, other):
    day = str(box.now().date())
    thread = chat(person, text=WALK)
    chat(other, other.new_thread("solo"))
    assert box.run_job("summaries")["queued"] == 0
    box.advance(days=1)
    chat(person, thread, DOUBT)

    assert night(box) == {"queued": 2, "failed": 0, "finished": True}
    assert box.run_job("summaries")["queued"] == 0
    again = Nudge(owner=person.pseudo_id, subject=day).model_dump_json()
    assert box.functions["summaries"].invoke({"Records": [{"body": again}]}) == {"batchItemFailures": []}

    assert overviews(person) == [DOUBT, WALK]
    assert person.everything("/v1/summaries")[1]["createdAt"].startswith(day)
    assert len(box.claude.bodies("DaySummary")) == 2
    assert overviews(other) == []


def test_a_summary_is_sanitised_and_sealed(box, person):
    box.claude.answers["DaySummary"] = lambda _: ANSWER | {"concerns": ["writing to maria@example.com"]}
    chat(person)
    night(box)
    (summary,) = person.everything("/v1/summaries")
    lines = ["A slow day.", "Emotions: calm; glad", "Concerns: writing to an email address", "What helped: rest"]
    assert summary["text"].splitlines() == lines
    assert "slow day" not in str(items_of(person))


def test_soc_draws_on_a_summary_after_its_conversation_has_expired_and_until_its_own_end(box, person):
    person.call("PUT", "/v1/account/retention", {"conversationDays": 2, "summaryDays": 30})
    chat(person, text=DOUBT)
    night(box)
    for days, remembered in ((5, True), (30, False)):
        box.advance(days=days)
        assert person.everything("/v1/threads") == []
        chat(person, text=WALK)
        assert (DOUBT in str(box.claude.bodies()[-1]["system"])) is remembered


def test_deleting_a_thread_takes_it_out_of_every_summary(box, person):
    gone = chat(person, text=DOUBT)
    chat(person, text=WALK)
    night(box)
    chat(person, gone, DOUBT)
    night(box)
    chat(person, text="I cooked and read.")
    night(box)
    assert overviews(person) == ["I cooked and read.", DOUBT, f"{DOUBT} {WALK}"]

    person.call("DELETE", f"/v1/threads/{gone}")
    assert overviews(person) == ["I cooked and read."]
    night(box)
    assert overviews(person) == ["I cooked and read.", WALK]


def test_a_thread_deleted_while_claude_writes_is_left_out(box, person, monkeypatch):
    monkeypatch.setattr(box.door, "_settle", lambda: None)  # The job is already settling.
    waiting, answer = [chat(person, text=DOUBT)], box.claude.answers["DaySummary"]
    chat(person, text=WALK)

    def delete_then_answer(body):
        if waiting:
            person.call("DELETE", f"/v1/threads/{waiting.pop()}")
        return answer(body)

    box.claude.answers["DaySummary"] = delete_then_answer
    box.advance(days=1)
    person.sign_in()
    box.run_job("summaries")
    assert (waiting, overviews(person)) == ([], [WALK])


def test_locked_and_suspended_people_are_skipped_and_a_cancel_brings_the_day_back(box, person, other):
    for visitor in (person, other):
        chat(visitor, text=WALK)
    lock(person)
    other.call("POST", "/v1/account/deletion")
    night(box)
    assert box.claude.bodies("DaySummary") == []
    assert stored(person, "memory#") == stored(other, "memory#") == stored(person, "due#summary#") == []

    other.call("DELETE", "/v1/account/deletion")
    night(box)
    assert overviews(other) == [WALK]


@pytest.mark.parametrize("failing", ["DaySummary", "Findings"])
def test_nothing_is_kept_while_claude_or_the_scan_fails_and_the_next_run_catches_up(box, person, failing):
    chat(person, text=WALK)
    box.claude.fault = lambda request: api_error(400, "x") if f'"{failing}"'.encode() in request.body else None
    night(box)
    assert overviews(person) == []
    box.claude.fault = None
    night(box)
    assert overviews(person) == [WALK]


def test_a_day_that_claude_declines_is_not_sent_again(box, person):
    chat(person)
    box.claude.fault = lambda request: api_message(json.loads(request.body), "", "refusal")
    night(box)
    night(box)
    assert (overviews(person), len(box.claude.bodies("DaySummary"))) == ([], 1)


def test_of_an_overlong_day_the_latest_part_is_summarised(box, person, monkeypatch):
    monkeypatch.setattr(a_day, "THREADS_A_DAY", 1)
    chat(person, text=DOUBT)
    chat(person, text=WALK)
    night(box)
    assert overviews(person) == [WALK]


def test_with_no_model_nothing_happens(box, person, monkeypatch):
    chat(person)
    function, before = box.functions["summaries"], stored(person)
    monkeypatch.setitem(function.env, "ANTHROPIC_KEY_SECRET", "")
    function.restart()
    report = night(box)
    function.restart()
    assert (report["queued"], stored(person)) == (0, before)
