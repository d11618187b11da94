import json

import pytest

from tests.functions.pii_gateway.support import FLAGGED, confirm, only_for, overloaded, post, texts
from tests.support import at_once, aws_error, items_of, refusal

SSN = "612-37-8054"


def test_one_card_lists_every_detail_and_nothing_is_sent_or_stored(box, person, thread):
    text = "🎉 Maria wrote from kit@example.com, and I miss Maria."
    before = {item["sk"] for item in items_of(person)}

    items = person.say(thread, text)["card"]["items"]

    assert [(item["type"], item["excerpt"]) for item in items] == [("PERSON", "Maria"), ("EMAIL", "kit@example.com")]
    assert all(text[item["start"] : item["end"]] == item["excerpt"] for item in items)
    assert [text[each["start"] : each["end"]] for each in items[0]["occurrences"]] == ["Maria", "Maria"]
    assert box.claude.bodies() == []
    assert "Maria" not in json.dumps(box.claude.received())
    assert {item["sk"] for item in items_of(person)} == before


def test_an_abstraction_is_remembered_for_its_author_alone(box, person, other, thread):
    confirm(person, person.say(thread, FLAGGED)["card"], Maria="my sister")

    again = person.say(person.new_thread(), "I had lunch with MARIA.")

    assert again["message"]["text"] == "I had lunch with my sister."
    assert other.say(other.new_thread(), FLAGGED)["status"] == "card"
    assert "my sister" not in repr(items_of(person))
    lines = [(entry["surface"], *entry["lines"][0].values()) for entry in person.everything("/v1/pii-log")]
    assert lines == [("chat", "PERSON", "remembered", 1), ("chat", "PERSON", "abstracted", 1)]


def test_an_abstraction_can_be_listed_changed_and_deleted(person, other, thread):
    confirm(person, person.say(thread, FLAGGED)["card"], Maria="my sister")
    [entry] = person.everything("/v1/abstractions")
    path = f"/v1/abstractions/{entry['id']}"

    assert (entry["type"], entry["abstraction"]) == ("PERSON", "my sister")
    assert refusal(other.request("DELETE", path)) == (404, "not_found")
    assert refusal(person.request("PATCH", path, {"abstraction": "Maria"})) == (422, "abstraction_has_pii")
    person.call("PATCH", path, {"abstraction": "my twin"})
    assert person.say(thread, FLAGGED)["message"]["text"] == "My twin was upset with me again."
    person.call("DELETE", path)
    assert person.say(thread, FLAGGED)["status"] == "card"


def test_a_dismissed_detail_is_kept_and_raises_no_second_card(person, thread):
    confirm(person, person.say(thread, FLAGGED)["card"], Maria=None)

    person.say(thread, FLAGGED)

    assert texts(person, thread)[::2] == [FLAGGED, FLAGGED]


def test_a_never_send_value_cannot_be_kept_and_is_not_remembered(person, thread):
    card = person.say(thread, f"The form wanted {SSN} from me.")["card"]

    assert refusal(confirm(person, card, **{SSN: None})) == (422, "never_send")
    assert refusal(confirm(person, card, **{SSN: SSN})) == (422, "abstraction_has_pii")
    assert confirm(person, card).json()["message"]["text"] == "The form wanted [removed] from me."
    assert person.everything("/v1/abstractions") == []


@pytest.mark.parametrize("words", ["maria", "my sister Maria", "my friend at kit@example.com"])
def test_an_abstraction_with_a_detail_is_sent_back_and_the_card_still_works(box, person, thread, words):
    card = person.say(thread, FLAGGED)["card"]

    response = confirm(person, card, Maria=words)

    assert refusal(response) == (422, "abstraction_has_pii")
    assert response.json()["itemIds"] == [card["items"][0]["id"]]
    assert "maria" not in json.dumps(box.claude.received()).lower()
    assert confirm(person, card, Maria="my sister").status_code == 200


@pytest.mark.parametrize(
    ("items", "code"),
    [
        ([], "card_incomplete"),
        ([{"id": "1"}], "card_incomplete"),
        ([{"id": "9", "abstraction": "someone"}], "unknown_item"),
        ([{"id": "1", "abstraction": "  "}], "invalid_request"),
        ([{"id": "1", "abstraction": "someone", "dismiss": True}], "invalid_request"),
        ([{"id": "1", "abstraction": "someone"}, {"id": "1", "dismiss": True}], "invalid_request"),
    ],
)
def test_a_confirmation_must_settle_each_item_once(person, thread, items, code):
    token = person.say(thread, FLAGGED)["card"]["token"]

    assert refusal(person.request("POST", "/v1/cards/confirm", {"token": token, "items": items})) == (422, code)
    assert person.messages(thread) == []


def test_abstractions_and_message_are_stored_together_or_not_at_all(box, person, thread):
    card = person.say(thread, FLAGGED)["card"]

    def fail_writes(call):
        if call.operation == "TransactWriteItems":
            raise aws_error()

    box.aws_watchers.append(fail_writes)

    assert confirm(person, card, Maria="my sister").status_code == 503
    assert person.everything("/v1/abstractions") == person.messages(thread) == []


def test_a_card_with_more_items_than_a_transaction_is_confirmed_at_once(box, person, thread):
    addresses = [f"kit{n}@example.com" for n in range(130)]
    card = person.say(thread, "I wrote to " + " and ".join(addresses))["card"]

    suggested = person.call("POST", "/v1/cards/suggest", {"token": card["token"]})["items"]
    answer = confirm(person, card, **dict.fromkeys(addresses, "a friend")).json()

    assert (len(suggested), box.claude.bodies("Suggestions")[0]["messages"][0]["content"].count("#")) == (130, 40)
    assert answer["message"]["text"] == "I wrote to " + " and ".join(["a friend"] * 130)
    assert len({entry["id"] for entry in person.everything("/v1/abstractions")}) == 130


@pytest.mark.parametrize("thread_type", ["standard", "solo"])
def test_a_message_that_abstractions_blow_up_is_refused(box, person, thread_type):
    card = person.say(person.new_thread(thread_type), "a@b.co " * 510)["card"]

    assert refusal(confirm(person, card, **{"a@b.co": "🙂" * 200})) == (413, "record_too_large")
    assert box.claude.bodies() == []


def test_a_card_posts_once(person, thread):
    card = person.say(thread, FLAGGED)["card"]

    answers = at_once(4, lambda _: confirm(person, card, Maria="my sister").json())

    assert all(answer == answers[0] for answer in answers)
    assert refusal(confirm(person, card, Maria="my aunt")) == (409, "card_used")
    assert len(person.messages(thread)) == 2


def test_a_confirmation_resumes_after_claude_fails(box, person, thread):
    card = person.say(thread, FLAGGED)["card"]
    box.claude.fault = only_for(None, overloaded)
    assert confirm(person, card, Maria="my sister").status_code == 503
    box.claude.fault = None

    assert confirm(person, card, Maria="my sister").status_code == 200
    assert len(person.messages(thread)) == 2


def test_a_card_is_its_authors_whole_and_for_an_hour(box, person, other, thread):
    card = person.say(thread, FLAGGED)["card"]
    scrub_map = person.call("POST", "/v1/scrub", {"texts": [FLAGGED]})["map"]

    assert refusal(confirm(other, card, Maria="my sister")) == (404, "card_not_found")
    for token in (card["token"][:-8], "é", "", scrub_map):
        assert refusal(confirm(person, card | {"token": token}, Maria="my sister")) == (404, "card_not_found")
    box.advance(hours=1)
    assert refusal(confirm(person, card, Maria="my sister")) == (410, "card_expired")


def test_soc_suggests_only_when_asked_from_masked_text_and_never_a_detail(box, person, thread):
    card = person.say(thread, "Maria wrote from kit@example.com today.")["card"]
    offered = [{"number": 1, "words": "my friend"}, {"number": 2, "words": "sam@example.org"}]
    box.claude.answers["Suggestions"] = lambda _: {"suggestions": offered}
    assert box.claude.bodies("Suggestions") == []

    items = person.call("POST", "/v1/cards/suggest", {"token": card["token"]})["items"]

    assert items == [{"id": "1", "abstraction": "my friend"}, {"id": "2", "abstraction": "an email address"}]
    assert box.claude.bodies("Suggestions")[0]["messages"][0]["content"] == "[PERSON#1] wrote from [EMAIL#2] today."


def test_a_request_may_skip_the_card(person, thread):
    answer = person.say(thread, f"Maria asked for {SSN} again.", onPii="abstract")

    assert answer["message"]["text"] == "Person A asked for [removed] again."
    assert answer["message"]["entityTypes"] == ["GOVERNMENT_ID", "PERSON"]


def test_no_card_stands_before_a_person_in_crisis(box, person, thread):
    box.claude.reply = lambda _: "Please call 116 123 now."

    answer = person.say(thread, "Since Maria left I feel suicidal.")

    assert (answer["status"], answer["crisis"]) == ("answered", True)
    assert answer["message"]["text"] == "Since Person A left I feel suicidal."
    assert answer["reply"]["text"] == "Please call 116 123 now."
    assert "safety first" in str(box.claude.bodies()[-1]["system"])


def test_a_crisis_is_reported_even_when_claude_is_down(box, person, thread):
    box.claude.fault = lambda _: overloaded(None)

    response = post(person, thread, "I want to die.")

    assert (response.status_code, response.json()["crisis"]) == (503, True)
    assert post(person, "no-such-thread", "I want to die.").json()["crisis"]


def test_a_solo_threads_history_keeps_the_words_of_a_crisis(box, person):
    history = [{"role": "user", "text": "I have thoughts of suicide."}, {"role": "assistant", "text": "Are you safe?"}]

    person.say(person.new_thread("solo"), "No.", history=history)

    assert box.claude.bodies()[-1]["messages"][0]["content"] == "I have thoughts of suicide."
