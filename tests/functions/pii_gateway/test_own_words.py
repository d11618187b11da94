import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pocketsoc.sandbox.stand_ins.claude import whole_prompt
from pocketsoc.sandbox.visitor import Visitor
from shared.store.record import open_item
from tests.functions.account.locks import least_kdf, lock, records, unlock, unzipped  # noqa: F401
from tests.functions.pii_gateway.support import CLEAN, confirm, only_for, overloaded, post, texts
from tests.support import at_once, items_of, refusal, vault_of

ENTRY = "Maria rang from Lisbon. I trust Maria more than Tobias, and I told her my SSN is 536-81-4729."
AS_SOC_READS = (
    "[PERSON_1] rang from [LOCATION_1]. I trust [PERSON_1] more than [PERSON_2], and I told her my SSN is [removed]."
)
PILLS = "The doctor doubled my sertraline and Tobias noticed."
SHARING = "/v1/account/sharing"
RECORD_ID = "0b5c0a52-7d0e-4d43-9f0b-6f1d2a3c4e5f"


@pytest.fixture
def thread(person):
    return person.new_thread(keepWords=True)


def last_prompt(box):
    return whole_prompt(box.claude.bodies()[-1])


def opened(person):
    vault = vault_of(person)
    return json.dumps([open_item(item, vault.cipher) for item in items_of(person)], default=str)


def test_the_person_reads_their_words_and_soc_reads_tokens(box, person, thread):
    box.claude.reply = lambda _: r"What does [PERSON_1] give you that \[person\_2\] doesn't? Ask [PERSON_9]."

    answer = person.say(thread, ENTRY)

    message, reply = answer["message"], answer["reply"]
    assert (message["text"], message["modelText"]) == (ENTRY, AS_SOC_READS)
    assert box.claude.bodies()[-1]["messages"] == [{"role": "user", "content": AS_SOC_READS}]
    assert message["replaced"][1] == {"start": 21, "end": 33, "type": "LOCATION", "with": "[LOCATION_1]"}
    assert [ENTRY[at["start"] : at["end"]] for at in message["hidden"]] == [
        "Maria",
        "Lisbon",
        "Maria",
        "Tobias",
        "536-81-4729",
    ]
    assert reply["text"] == "What does Maria give you that Tobias doesn't? Ask [PERSON_9]."
    assert reply["modelText"] == "What does [PERSON_1] give you that [PERSON_2] doesn't? Ask [PERSON_9]."
    assert person.messages(thread) == [message, reply]
    assert not re.search("Maria|Lisbon|536-81|PERSON", repr(items_of(person)))


def test_a_token_is_the_same_in_every_thread_and_is_nobody_elses(person, other, thread):
    person.say(thread, "Lunch with Ottoline Vandersloot and Tobias.")

    later = person.say(person.new_thread(keepWords=True), "ugh tobias again, and Ottoline took his side")

    assert later["message"]["modelText"] == "ugh [PERSON_2] again, and [PERSON_1] took his side"
    assert other.say(other.new_thread(keepWords=True), "Tobias rang.")["message"]["modelText"] == "[PERSON_1] rang."


def test_simultaneous_names_never_share_a_token(person):
    names = ["Maria", "Tobias", "Ingrid"]

    sent = at_once(3, lambda n: person.say(person.new_thread(keepWords=True), f"I had lunch with {names[n]}."))

    assert len({each["message"]["modelText"] for each in sent}) == 3


DETAILS = ["Ottoline Vandersloot", "kit.okafor@example.org", "+44 7911 123456", "536-81-4729", "Ouagadougou"]
SENTENCES = ["I had lunch with {}.", "Write to {} soon.", "Ring {} later.", "My SSN is {}.", "We moved to {} then."]
AWKWARD = [
    "[PERSON_1]",
    "[person_2.1]",
    r"\[LOCATION\_1\]",
    "[removed]",
    "**",
    "\r\n",
    "\u200b",
    "e\u0301",
    "\U0001f469\u200d\U0001f467",
]
PIECES = st.one_of(
    st.sampled_from([f" {sentence.format(detail)} " for sentence, detail in zip(SENTENCES, DETAILS, strict=True)]),
    st.sampled_from(AWKWARD),
    st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"), max_size=12),
)


def test_any_text_reads_back_exactly_and_no_hidden_value_is_in_any_prompt(box, person):
    box.claude.reply = lambda body: body["messages"][-1]["content"]

    @settings(max_examples=25)
    @given(st.lists(PIECES, min_size=1, max_size=8).map("".join).filter(str.strip))
    def check(text):
        thread = person.new_thread(keepWords=True)
        person.say(thread, text)
        person.say(thread, CLEAN)

        assert texts(person, thread)[0] == text
        sent = "".join(json.dumps(json.loads(request.body), ensure_ascii=False) for request in box.claude.requests)
        assert [detail for detail in DETAILS if detail in sent] == []
        box.claude.requests.clear()

    check()


def test_a_typed_token_is_never_taken_for_a_real_one(box, person, thread):
    box.claude.reply = lambda body: body["messages"][-1]["content"]

    answer = person.say(thread, "Maria asked what [PERSON_1] means.")

    assert answer["reply"]["text"] == "Maria asked what [PERSON_1] means."


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("[Person 1] and <PERSON_2>", "Maria and Tobias"),
        ("[**PERSON_1**]'s idea, or PERSON_2's?", "**Maria**'s idea, or Tobias's?"),
    ],
)
def test_a_token_that_soc_respells_is_restored(box, person, thread, written, read):
    box.claude.reply = lambda _: written

    assert person.say(thread, ENTRY)["reply"]["text"] == read


def test_soc_can_read_stand_in_names_while_tokens_are_stored(new_box):
    person = Visitor(box := new_box(STAND_INS="names"))
    box.claude.reply = lambda body: body["messages"][-1]["content"].upper().partition(", AND")[0]

    answers = [person.say(person.new_thread(keepWords=True), ENTRY) for _ in range(2)]

    first, second = (body["messages"][0]["content"] for body in box.claude.bodies())
    assert first == second
    assert re.match(r"(\w+) rang from \w+\. I trust \1 more than (?!\1)\w+, and", first)
    assert not re.search("Maria|Lisbon|Tobias", first)
    assert answers[0]["message"]["modelText"] == AS_SOC_READS
    assert answers[0]["reply"]["text"] == "Maria RANG FROM Lisbon. I TRUST Maria MORE THAN Tobias"


def test_a_days_summary_keeps_its_names_for_the_person_and_its_tokens_for_soc(box, person, thread):
    person.say(thread, ENTRY)
    lists = {"emotions": [], "themes": [], "concerns": [], "what_helped": []}
    box.claude.answers["DaySummary"] = lambda _: {"overview": "They trust [PERSON_1].", **lists}
    box.advance(days=1)
    box.run_job("summaries")

    person.say(person.new_thread(keepWords=True), "Maria again.")

    assert [each["text"] for each in person.everything("/v1/summaries")] == ["They trust Maria."]
    assert '"daysAgo":1,"text":"They trust [PERSON_1]."' in last_prompt(box)
    assert "Maria" not in repr(box.claude.bodies("DaySummary"))


def test_a_card_comes_only_when_asked_for_and_describes_or_dismisses_a_token(box, person, thread):
    text = "Maria and Tobias took me to Lisbon."
    card = person.say(thread, text, onPii="card")["card"]

    answer = confirm(person, card, Maria="my sister", Lisbon=None).json()

    assert card["keepWords"]
    assert (answer["message"]["text"], answer["message"]["modelText"]) == (
        text,
        "[PERSON_1] and [PERSON_2] took me to Lisbon.",
    )
    person.say(person.new_thread(keepWords=True), "Maria is still in Lisbon.")
    assert '{"[PERSON_1]":"my sister"}' in last_prompt(box)
    assert "[PERSON_1] is still in Lisbon." in last_prompt(box)


def test_soc_reads_a_shared_type_only_while_it_is_shared(box, person, thread):
    assert person.call("GET", SHARING) == {"types": []}
    person.call("PUT", SHARING, {"types": ["MEDICAL"]})
    box.claude.reply = lambda _: "How has the sertraline been?"

    answer = person.say(thread, PILLS)

    assert "doubled my sertraline and [PERSON_1]" in last_prompt(box)
    assert (answer["reply"]["text"], answer["reply"]["modelText"]) == (
        "How has the sertraline been?",
        "How has the [MEDICAL_1] been?",
    )
    person.call("PUT", SHARING, {"types": []})
    person.say(thread, CLEAN)
    assert "sertraline" not in last_prompt(box)
    assert refusal(person.request("PUT", SHARING, {"types": ["SECRET"]})) == (422, "never_send")


def test_an_entry_is_saved_without_asking_soc(box, person, thread):
    saved = [post(person, thread, ENTRY, "once", reply=False).json() for _ in range(2)]

    assert saved[0] == saved[1] == {"status": "saved", "message": person.messages(thread)[0], "crisis": False}
    assert (texts(person, thread), box.claude.bodies()) == ([ENTRY], [])
    person.say(thread, CLEAN)
    assert AS_SOC_READS in last_prompt(box)
    assert refusal(post(person, person.new_thread("solo"), CLEAN, reply=False)) == (422, "reply_required")


def test_a_card_can_end_in_a_saved_entry(person):
    card = person.say(person.new_thread(), "Maria was upset with me again.", reply=False)["card"]

    assert confirm(person, card, Maria="my sister").json()["status"] == "saved"


def test_a_failed_reply_is_resumed_and_another_spelling_is_a_new_message(box, person, thread):
    box.claude.fault = only_for(None, overloaded)
    for text in ("I miss Maria.", "I miss Maria.", "I miss MARIA."):
        post(person, thread, text)

    assert texts(person, thread) == ["I miss Maria.", "I miss MARIA."]


def test_soc_recalls_an_earlier_thread_by_name(box, person, thread):
    person.say(thread, ENTRY)
    box.claude.answers["ThreadRecord"] = lambda _: {
        "title": "Trusting [PERSON_1]",
        "summary": "You trust [PERSON_1] more than [PERSON_2].",
        "named_doors": ["Why not [PERSON_2]?"],
    }
    record = person.call("POST", f"/v1/threads/{thread}/complete")["record"]
    box.claude.reply = lambda _: "Last time you spoke of [PERSON_2]."

    recalled = person.say(person.new_thread(keepWords=True), CLEAN)["reply"]

    assert (record["title"], record["text"]) == ("Trusting Maria", "You trust Maria more than Tobias.")
    assert (record["namedDoors"], record["keepWords"]) == (["Why not Tobias?"], True)
    assert "You trust [PERSON_1] more than [PERSON_2]." in last_prompt(box)
    assert recalled["text"] == "Last time you spoke of Tobias."
    person.say(person.new_thread(), CLEAN)
    assert not re.search(r"Maria|Tobias|\[PERSON", last_prompt(box))


def test_an_abstracted_thread_reads_an_own_words_memory_as_english(box, person):
    card = person.say(person.new_thread(), "Sam shouted at me and Maria cried.")["card"]
    confirm(person, card, Sam="my abusive ex", Maria="my sister")
    text = "My son Sam scored. I love my sister Maria. They upped my sertraline. I trust Ingrid more than Tobias."
    person.call("POST", "/v1/roots", {"text": text, "keepWords": True})

    person.say(person.new_thread(), CLEAN)

    read = "My son scored. I love my sister. They upped my medication. I trust Person A more than Person B."
    assert read in last_prompt(box)
    assert "holds only within its own note" in last_prompt(box)


def test_a_memory_keeps_its_words_through_a_change_until_they_are_given_up(person):
    written = {"text": "Maria steadies me.", "title": "About Maria", "documents": [CLEAN, "A note from Tobias."]}
    path = "/v1/contexts/" + person.call("POST", "/v1/contexts", written | {"keepWords": True})["id"]

    changed = person.call("PATCH", path, {"text": "So does Ingrid."})

    assert {name: changed[name] for name in written} == written | {"text": "So does Ingrid."}
    assert changed["modelText"] == "So does [PERSON_3]."
    assert not person.call("PATCH", path, {"keepWords": False})["keepWords"]
    assert not re.search("Maria|Tobias|Ingrid", opened(person))


def test_a_name_goes_with_the_last_record_that_mentions_it(box, person, thread):
    person.say(thread, "I miss Maria.")
    root = person.call("POST", "/v1/roots", {"text": "Maria steadies me.", "keepWords": True})

    person.call("DELETE", f"/v1/threads/{thread}")
    assert "Maria" in opened(person)
    person.call("DELETE", f"/v1/roots/{root['id']}")
    assert "maria" not in opened(person).lower()


def test_a_solo_thread_restores_its_reply_and_stores_no_detail(box, person):
    box.claude.reply = lambda _: "So [PERSON_1] and [PERSON_2] differ."
    history = [{"role": "user", "text": "I had lunch with Maria."}, {"role": "assistant", "text": "How was Maria?"}]

    answer = person.say(person.new_thread("solo", keepWords=True), "Kinder than Tobias.", history=history)

    sent = [turn["content"] for turn in box.claude.bodies()[-1]["messages"]]
    assert sent == ["I had lunch with [PERSON_1].", "How was [PERSON_1]?", "Kinder than [PERSON_2]."]
    assert (answer["message"]["text"], answer["reply"]["text"]) == (
        "Kinder than Tobias.",
        "So Maria and Tobias differ.",
    )
    assert {item["sk"].partition("#")[0] for item in items_of(person)} <= {"account", "thread", "due", "pii-log"}


def test_a_sealed_value_opens_as_it_was_sent(person):
    place = {"recordId": RECORD_ID, "field": "body"}

    [value] = person.call("POST", "/v1/seal", {"items": [place | {"text": ENTRY}], "keepWords": True})["items"]

    assert (value["text"], value["modelText"]) == (ENTRY, AS_SOC_READS)
    assert (
        person.call("POST", "/v1/open", {"items": [place | {"sealed": value["sealed"]}]})["items"][0]["text"] == ENTRY
    )


@pytest.mark.usefixtures("least_kdf")
def test_the_export_has_own_words_and_the_lock_covers_them(person, thread):
    person.say(thread, ENTRY)
    person.call("POST", "/v1/records", {"text": CLEAN, "namedDoors": ["Ring Tobias?"], "keepWords": True})
    files = unzipped(person.request("GET", "/v1/account/export").content)

    assert [records(files, "message")[0][name] for name in ("text", "modelText")] == [ENTRY, AS_SOC_READS]
    assert records(files, "memory")[0]["namedDoors"] == ["Ring Tobias?"]
    lock(person)
    path = f"/v1/threads/{thread}/messages"
    assert person.request("GET", path).status_code == 423
    assert person.call("GET", path, headers=unlock(person))["items"][0]["text"] == ENTRY


def test_past_the_limit_old_entries_still_read_back_and_no_number_is_reused(person, thread, monkeypatch):
    monkeypatch.setattr("shared.core.limits.TOKEN_NUMBERS", 2)
    entries = [f"I had lunch with {name}." for name in ("Maria", "Tobias", "Ingrid", "Maria")]

    sent = [person.say(thread, entry, reply=False)["message"]["modelText"] for entry in entries]

    assert sent == [f"I had lunch with [PERSON_{number}]." for number in (1, 2, 3, 4)]
    assert texts(person, thread) == entries


@pytest.mark.parametrize("keep_words", [True, False])
def test_a_warm_turn_with_a_new_name_costs_seven_dynamodb_calls(box, person, keep_words):
    thread, calls = person.new_thread(keepWords=keep_words), []
    person.say(thread, "I miss Maria.", onPii="abstract")
    box.aws_watchers.append(calls.append)

    post(person, thread, "I had lunch with Tobias and Maria.", "key", onPii="abstract").raise_for_status()

    assert [call.service for call in calls] == ["dynamodb"] * 7
