import pytest

from functions.pii_gateway.prompt import shortened
from pocketsoc.sandbox.stand_ins.claude import api_message, whole_prompt
from shared.screening.remembered import find_remembered
from tests.functions.pii_gateway.support import CLEAN, FLAGGED, confirm, only_for, texts
from tests.support import vault_of

COUNSEL = (
    "Socrates believed the unexamined life is not worth living. Anxiety and depression often ease with CBT; "
    "Feeling Good by David Burns costs about $10, and NAMI in the US answers on 1-800-950-6264."
)
BOTH_KINDS = pytest.mark.parametrize("keep_words", [True, False])


@BOTH_KINDS
def test_a_reply_is_kept_as_soc_wrote_it(box, person, keep_words):
    box.claude.reply = lambda _: COUNSEL

    reply = person.say(person.new_thread(keepWords=keep_words), CLEAN)["reply"]

    assert reply["text"] == reply["modelText"] == COUNSEL


@BOTH_KINDS
def test_a_never_send_value_in_a_reply_is_removed(box, person, keep_words):
    box.claude.reply = lambda _: "A card number looks like 4111 1111 1111 1111."

    assert (
        person.say(person.new_thread(keepWords=keep_words), CLEAN)["reply"]["text"]
        == "A card number looks like [removed]."
    )


def test_a_detail_that_was_hidden_before_is_hidden_in_a_reply(box, person, thread):
    box.claude.reply = lambda _: "Is that Maria, by any chance?"

    assert confirm(person, person.say(thread, FLAGGED)["card"], Maria="my sister").json()["reply"]["text"] == (
        "Is that my sister, by any chance?"
    )


def test_a_reply_that_reaches_its_token_limit_is_kept_and_marked(box, person, thread):
    box.claude.fault = only_for(None, lambda body: api_message(body, "It sounds as", "max_tokens"))

    answer = person.say(thread, CLEAN)

    assert (answer["reply"]["text"], answer["reply"]["truncated"]) == ("It sounds as", True)
    assert person.messages(thread) == [answer["message"], answer["reply"]]


def test_one_long_entry_or_document_is_shortened_and_pushes_out_no_history(box, person, thread):
    long = "It began quietly. " + "The day went on and on without me. " * 1_000 + "It ended well."
    person.call("POST", "/v1/contexts", {"text": "Work notes.", "documents": [long[:15_000]]})
    person.say(thread, "The first thing was the garden.")
    person.say(thread, long)

    person.say(thread, CLEAN)

    sent = box.claude.bodies()[-1]
    first, _, entry, *_ = (turn["content"] for turn in sent["messages"])
    assert first == "The first thing was the garden."
    assert (entry[:17], entry[-14:], "[\u2026]" in entry) == ("It began quietly.", "It ended well.", True)
    assert '{"kind":"document","text":"It began quietly.' in sent["system"][-1]["text"]
    assert len(whole_prompt(sent)) < 8_000 * 4 + 2_000
    assert texts(person, thread)[2] == long


@pytest.mark.parametrize("text", ["I saw [PERSON_12] there. " * 9, "\u4eca\u65e5[PERSON_12]\u3068" * 15])
def test_shortening_cuts_no_token_in_two(text):
    for most in range(40, 120):
        short = shortened(text, most)
        assert len(short.encode()) <= most
        assert not set("[]PERSON_12") & set(short.replace("[PERSON_12]", "").replace("[\u2026]", ""))


def test_a_thread_whose_record_claude_refuses_is_completed_without_one(box, person, thread):
    person.say(thread, CLEAN)
    box.claude.fault = only_for("ThreadRecord", lambda body: api_message(body, "", "refusal"))

    done = person.call("POST", f"/v1/threads/{thread}/complete")

    assert (done["status"], done["record"]) == ("completed", None)


@BOTH_KINDS
def test_a_false_alarm_does_not_last_and_a_common_topic_is_not_reworded_in_a_reply(box, person, keep_words):
    found = ["inner critic", "panic attacks", "sertraline"]
    box.claude.answers["Findings"] = lambda _: {"findings": [{"excerpt": each, "type": "MEDICAL"} for each in found]}
    person.say(person.new_thread(keepWords=keep_words), f"About {' and '.join(found)}.", onPii="abstract")
    box.claude.reset()
    box.claude.reply = lambda _: "An inner critic can bring on panic attacks. Is it sertraline?"

    reply = person.say(person.new_thread(), CLEAN)["reply"]["text"]

    assert reply == "An inner critic can bring on panic attacks. Is it a medication?"
    [spans] = find_remembered(vault_of(person), [text := ", ".join(found)])
    assert [span.excerpt(text) for span in spans] == ["panic attacks", "sertraline"]
