import json
from uuid import uuid4

import pytest

from shared.core import limits
from shared.pii.detector import Detector
from tests.functions.pii_gateway.support import FLAGGED, confirm, post
from tests.support import at_once, items_of, refusal, vault_of


@pytest.fixture
def hide(box, person, thread, monkeypatch):
    """Card a name once. After that the detector finds nothing, so only the remembered hash can."""

    def hide(name, wording="my flatmate"):
        box.claude.answers["Findings"] = lambda _: {"findings": [{"excerpt": name, "type": "PERSON"}]}
        monkeypatch.setattr(Detector, "scan_many", lambda _, texts: [[] for _ in texts])
        assert confirm(person, person.say(thread, f"I argued with {name}.")["card"], **{name: wording}).is_success
        box.claude.answers["Findings"] = lambda _: {"findings": []}
        box.claude.requests.clear()

    return hide


def test_a_detail_hidden_once_is_found_again_at_every_door_before_haiku(box, person, thread, hide):
    hide("Xiaoling")
    text = "ugh xiaoling again"
    history = [{"role": "user", "text": text}, {"role": "assistant", "text": "Go on."}]

    stored = [
        person.say(thread, text)["message"]["text"],
        person.call("POST", "/v1/roots", {"text": text})["text"],
    ]
    person.say(person.new_thread("solo"), "Yes.", history=history)
    scrubbed = person.call("POST", "/v1/scrub", {"texts": [text]})["texts"]

    assert stored == ["ugh my flatmate again"] * 2
    assert scrubbed == ["ugh [PERSON_1] again"]
    assert person.say(thread, "xiaolings mum rang")["message"]["text"] == "my flatmates mum rang"
    assert "xiaoling" not in json.dumps(box.claude.received()).lower()


def test_a_remembered_name_leaves_the_ordinary_word_alone(person, thread, hide):
    hide("Will")
    ordinary = "Will I ever sleep? It will pass. I lost the will to run. Will power is overrated."

    assert person.say(thread, ordinary)["message"]["text"] == ordinary
    for named in ("Will called.", "I ran into Will today.", "ugh will again", "will texted me"):
        assert "my flatmate" in person.say(thread, named)["message"]["text"].lower()


def test_haiku_can_raise_the_crisis_flag_but_not_lower_it(box, person, thread):
    box.claude.answers["Findings"] = lambda _: {"findings": [], "crisis": True}
    assert person.say(thread, "I found the dog a good home, so that is everything.")["crisis"]

    box.claude.answers["Findings"] = lambda _: {"findings": [], "crisis": False}
    assert person.say(person.new_thread(), "I want to die.")["crisis"]


def test_one_word_of_a_hidden_full_name_is_found_again(box, person, thread, hide):
    hide("Xiaoling Chen")

    assert person.say(thread, "ugh chen again", onPii="abstract")["message"]["text"] == "ugh Person A again"


def test_an_automatically_hidden_detail_is_found_again_for_as_long_as_messages_last(box, person, thread, monkeypatch):
    person.say(thread, FLAGGED, onPii="abstract")
    monkeypatch.setattr(Detector, "scan_many", lambda _, texts: [[] for _ in texts])

    def stored():
        return person.say(person.new_thread(), "ugh maria again", onPii="abstract")["message"]["text"]

    assert stored() == "ugh Person A again"
    assert person.everything("/v1/abstractions") == []
    box.advance(days=vault_of(person).account.retention.conversation_days + 1)
    assert stored() == "ugh maria again"


def test_letters_last_for_a_thread_and_go_with_it(person, thread):
    person.say(thread, "I trust Maria more than Daniel.", onPii="abstract")

    answer = person.say(thread, "Daniel lied to Maria and Priya.", onPii="abstract")

    assert answer["message"]["text"] == "Person B lied to Person A and Person C."
    person.call("DELETE", f"/v1/threads/{thread}")
    assert not [item for item in items_of(person) if item["sk"].startswith("labels")]


def test_two_messages_at_once_give_two_people_two_letters(person, thread):
    sent = ["Maria was upset with me.", "Daniel was upset with me."]

    answers = at_once(2, lambda index: person.say(thread, sent[index], onPii="abstract"))

    assert sorted(answer["message"]["text"][:8] for answer in answers) == ["Person A", "Person B"]


def test_hiding_an_item_leaves_the_words_to_us_and_raises_no_second_card(person, thread):
    card = person.say(thread, "I trust Maria more than Daniel.")["card"]
    items = [{"id": item["id"], "hide": True} for item in card["items"]]

    first = person.call("POST", "/v1/cards/confirm", {"token": card["token"], "items": items})

    assert first["message"]["text"] == "I trust Person A more than Person B."
    assert person.say(thread, "Daniel rang me.")["message"]["text"] == "Person B rang me."


def test_a_choice_holds_only_for_its_type(person, thread):
    state, therapist = "We moved to Georgia last year.", "Georgia said I should rest, and I told Georgia I would."
    confirm(person, person.say(thread, state)["card"], Georgia=None)

    confirm(person, person.say(thread, therapist)["card"], Georgia="my therapist")

    assert person.say(thread, state)["message"]["text"] == state
    assert "Georgia" not in person.say(thread, therapist)["message"]["text"]
    assert sorted(entry["type"] for entry in person.everything("/v1/abstractions")) == ["LOCATION", "PERSON"]


def test_sums_ages_and_dates_are_not_remembered(person, thread):
    text = "I am 41 and I paid $2,300 on March 3."
    card = person.say(thread, text)["card"]

    answer = confirm(person, card, **{"41": "middle-aged", "$2,300": "my rent", "March 3": None}).json()

    assert answer["message"]["text"] == "I am middle-aged and I paid my rent on March 3."
    assert person.everything("/v1/abstractions") == []
    assert len(person.say(thread, text)["card"]["items"]) == 3


def test_at_the_limit_a_message_is_sent_without_remembering(person, thread, monkeypatch):
    monkeypatch.setattr(limits, "REMEMBERED_ABSTRACTIONS", 0)

    answer = confirm(person, person.say(thread, FLAGGED)["card"], Maria="my sister").json()

    assert answer["message"]["text"] == "My sister was upset with me again."
    assert person.everything("/v1/abstractions") == []


def test_repeating_a_post_with_its_key_after_its_card_was_confirmed_stores_nothing_new(person, thread):
    cards = [post(person, thread, FLAGGED, "one key").json()["card"] for _ in range(2)]
    answer = confirm(person, cards[0], Maria="my sister").json()

    assert post(person, thread, FLAGGED, "one key").json() == answer
    assert confirm(person, cards[1], Maria="my sister").json() == answer
    assert refusal(post(person, thread, "Something else.", "one key")) == (422, "idempotency_key_reused")
    assert len(person.messages(thread)) == 2


def test_a_safety_plan_keeps_its_helplines_in_a_message_feedback_and_a_sealed_value(person, thread):
    plan = "When it gets bad I ring the Samaritans on 116 123."
    value = {"recordId": str(uuid4()), "field": "text", "text": plan}

    assert person.say(thread, plan)["message"]["text"] == plan
    assert person.call("POST", f"/v1/threads/{thread}/feedback", {"comment": plan})["comment"] == plan
    assert person.call("POST", "/v1/seal", {"items": [value]})["items"][0]["text"] == plan
