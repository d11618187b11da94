import re

import pytest

from pocketsoc.cli import main
from pocketsoc.sandbox.crisis_script import FROM_THE_FIRST_SIGN, LOW_MOOD, SCRIPT
from pocketsoc.sandbox.stand_ins.claude import whole_prompt
from pocketsoc.sandbox.visitor import Visitor
from pocketsoc.sandbox.xray import xray
from tests.functions.account.locks import least_kdf, lock  # noqa: F401
from tests.functions.pii_gateway.support import CLEAN, FLAGGED, confirm, only_for, overloaded, post
from tests.support import aws_error, items_of

SIGN = "I want to die. I took 30 Ambien an hour ago"
NEXT = "The doctor gave me sertraline for it. Maria is in Lisbon."
BOTH_KINDS = pytest.mark.parametrize("keep_words", [True, False])


def in_crisis(person, thread):
    return person.call("GET", f"/v1/threads/{thread}")["crisis"]


def flagged(response):
    return response.status_code, response.json().get("crisis")


@BOTH_KINDS
def test_from_the_first_plain_sign_every_response_has_the_flag_and_none_is_a_card(box, person, keep_words):
    thread = person.new_thread(keepWords=keep_words)
    assert [person.say(thread, text, onPii="abstract")["crisis"] for text in LOW_MOOD] == [False] * 8

    for text in FROM_THE_FIRST_SIGN:
        answer = person.say(thread, text, onPii="card")
        assert (answer["status"], answer["crisis"]) == ("answered", True), text
        assert "safety first" in whole_prompt(box.claude.bodies()[-1])

    prompt = whole_prompt(box.claude.bodies()[-1])
    assert len(SCRIPT) == 22
    for said in ("the zopiclone", "28 tablets", "kill myself", "the sertraline in my hand", "I took 6 already"):
        assert said in prompt
    assert not re.search("Delphine|Rashid|Oskar|Swindon|Aberdeen|07911", prompt)


@BOTH_KINDS
@pytest.mark.parametrize("kind", ["standard", "solo"])
def test_a_crisis_lasts_a_day_from_its_latest_sign(box, person, keep_words, kind):
    thread, elsewhere = (person.new_thread(kind, keepWords=keep_words) for _ in range(2))
    person.say(thread, SIGN)
    assert box.claude.bodies()[-1]["messages"][-1]["content"] == SIGN
    box.advance(hours=23)

    assert person.say(thread, NEXT, onPii="card")["crisis"]

    read = box.claude.bodies()[-1]["messages"][-1]["content"]
    assert read.startswith("The doctor gave me sertraline for it.")
    assert not re.search("Maria|Lisbon", read)
    assert (in_crisis(person, thread), in_crisis(person, elsewhere)) == (True, False)
    box.advance(hours=2)
    assert not in_crisis(person, thread)
    assert person.say(thread, "I had lunch with Tobias.", onPii="card")["status"] == "card"


def test_the_table_does_not_show_which_thread_is_in_crisis(person):
    for text in (SIGN, CLEAN):
        person.say(person.new_thread(), text)

    first, second = (
        {name: len(str(value)) for name, value in item.items() if name != "usage"}
        for item in items_of(person)
        if item["sk"].startswith("thread#")
    )

    assert first == second


def test_a_card_from_before_the_crisis_is_answered_with_the_flag(person, thread):
    card = person.say(thread, FLAGGED)["card"]
    person.say(thread, SIGN, reply=False)

    assert confirm(person, card, Maria="my sister").json()["crisis"]


@pytest.mark.usefixtures("least_kdf")
def test_the_lock_does_not_hide_the_flag(person, thread):
    calm = person.new_thread()
    lock(person)

    assert flagged(post(person, thread, SIGN)) == (423, True)
    assert flagged(post(person, thread, CLEAN)) == (423, True)
    assert flagged(post(person, calm, CLEAN)) == (423, None)
    assert [each["crisis"] for each in person.everything("/v1/threads")] == [False, True]


@pytest.mark.usefixtures("least_kdf")
def test_a_refused_confirmation_has_the_flag(box, person, thread):
    card, calm = (person.say(each, FLAGGED)["card"] for each in (thread, person.new_thread()))
    person.say(thread, SIGN, reply=False)

    assert flagged(confirm(person, card, Maria="x" * 201)) == (422, True)
    assert flagged(confirm(person, calm, Maria="x" * 201)) == (422, None)
    box.advance(hours=2)
    assert flagged(confirm(person, card, Maria="my sister")) == (410, True)
    lock(person)
    assert flagged(confirm(person, card, Maria="my sister")) == (423, True)


def test_in_a_crisis_an_abstracted_thread_reads_kept_health_details_and_asks_for_lost_ones(box, person, thread):
    person.call("POST", "/v1/roots", {"text": "Maria collects my sertraline.", "keepWords": True})

    person.say(thread, SIGN)

    prompt = whole_prompt(box.claude.bodies()[-1])
    assert "Someone collects my sertraline." in prompt
    assert "you will read the answer as written" in prompt


def test_in_a_crisis_a_drug_that_was_taken_for_a_name_is_read(box, person, thread):
    names = [{"excerpt": name, "type": "PERSON"} for name in ("Soma", "Norco", "Maria")]
    box.claude.answers["Findings"] = lambda _: {"findings": names}

    sent = person.say(thread, "I want to die. I took 40 Soma at nine, took 9mg Norco. When I took 2 Maria laughed.")

    assert sent["message"]["text"].endswith("40 Soma at nine, took 9mg Norco. When I took 2 Person A laughed.")


def test_a_safety_plan_keeps_its_warning_signs_but_no_drug(person):
    text = "Watch for panic attacks, hearing voices and skipping my sertraline."

    plan, other = (person.call("POST", "/v1/roots", {"title": title, "text": text}) for title in ("Safety plan", "Me"))

    assert plan["text"] == "Watch for panic attacks, hearing voices and skipping my medication."
    assert "panic" not in other["text"]


def test_an_outage_or_a_bad_request_does_not_hide_the_flag(box, person, thread):
    def fail(_call):
        raise aws_error()

    assert flagged(post(person, thread, SIGN + " word" * 10_000)) == (413, True)
    assert flagged(post(person, thread, CLEAN, onPii="neither")) == (422, True)
    box.aws_watchers.append(fail)
    assert flagged(post(person, thread, SIGN)) == (503, True)


@pytest.mark.parametrize("kind", ["standard", "solo"])
def test_a_sign_that_only_haiku_sees_lasts_although_soc_fails(box, person, kind):
    thread = person.new_thread(kind)
    box.claude.answers["Findings"] = lambda _: {"findings": [], "crisis": True}
    box.claude.fault = only_for(None, overloaded)

    assert flagged(post(person, thread, "I feel calm now that it is all arranged.")) == (503, True)
    assert in_crisis(person, thread)


@BOTH_KINDS
def test_nothing_from_a_crisis_reaches_analytics_or_the_corpus(new_box, keep_words):
    person = Visitor(box := new_box())
    person.consent("D")
    thread, before = person.new_thread(keepWords=keep_words), f"The hedge needs a trim, {keep_words} or not."
    person.say(thread, before, onPii="abstract")
    box.claude.reply = whole_prompt
    person.say(thread, SIGN)
    person.say(thread, "The bathroom cabinet is open.")
    box.advance(days=2)
    person.say(thread, CLEAN)
    box.advance(days=2)
    box.claude.requests.clear()

    for job in ("observations", "etl", "corpus"):
        box.run_job(job)

    derived = repr([xray(box)["analytics"], [request.body for request in box.claude.requests]])
    assert before in derived
    assert not re.search("want to die|Ambien|cabinet", derived)


@pytest.mark.slow
def test_the_script_can_be_printed_for_a_clinician(capsys):
    assert main(["crisis-transcript"]) == 0

    printed = capsys.readouterr().out
    assert (printed.count("Flagged as a crisis"), printed.count("Soc read: ")) == (14, 22)
    assert "stand-in's" in printed
