import pytest

from pocketsoc.sandbox.stand_ins.claude import MARK, api_message
from pocketsoc.sandbox.visitor import Visitor
from tests.functions.pii_gateway.support import CLEAN, FLAGGED, confirm, only_for, overloaded, post, texts
from tests.support import at_once, aws_error, items_of, refusal


def test_a_clean_message_is_answered_sealed_and_read_back(box, person, thread):
    answer = person.say(thread, CLEAN)

    assert (answer["status"], answer["crisis"], answer["message"]["preScreened"]) == ("answered", False, True)
    assert answer["reply"]["text"].startswith(MARK)
    assert person.messages(thread) == [answer["message"], answer["reply"]]
    assert box.claude.bodies()[-1]["messages"] == [{"role": "user", "content": CLEAN}]
    assert "putting off" not in repr(items_of(person))


def test_another_persons_thread_is_not_found(person, other, thread):
    person.say(thread, CLEAN)
    paths = [("GET", ""), ("GET", "/messages"), ("POST", "/complete"), ("GET", "/feedback")]

    assert {refusal(other.request(method, f"/v1/threads/{thread}{path}")) for method, path in paths} == {
        (404, "not_found")
    }
    assert refusal(post(other, thread, CLEAN)) == (404, "not_found")
    assert other.everything("/v1/threads") == []


def test_lists_page_in_order_without_gap_or_repeat(person, thread):
    for _ in range(3):
        person.say(thread, CLEAN)
    later = person.new_thread("solo")
    path = f"/v1/threads/{thread}/messages"

    first = person.call("GET", path, params={"limit": 3})
    second = person.call("GET", path, params={"limit": 3, "cursor": first["next"]})

    assert second["next"] is None
    assert first["items"] + second["items"] == person.messages(thread)
    assert [message["role"] for message in person.messages(thread)] == ["user", "assistant"] * 3
    listed = [(each["id"], each["stage"], each["messageCount"]) for each in person.everything("/v1/threads")]
    assert listed == [(later, "opening", 0), (thread, "exploring", 6)]


def test_soc_gets_the_newest_history_and_memory_within_its_budget(new_box):
    box = new_box(SOC_CONTEXT_TOKENS="120", SOC_MODEL="claude-other", SOC_SYSTEM_PROMPT="Be brief.")
    person = Visitor(box)
    thread = person.new_thread()
    person.call("POST", "/v1/roots", {"text": "Walking helps me think."})
    person.call("POST", "/v1/contexts", {"text": "It was a long and quiet day. " * 20})
    for word in ("first", "second", "third", "fourth", "last"):
        person.say(thread, f"This is the {word} thing on my mind this evening.")

    sent = box.claude.bodies()[-1]

    assert sent["model"] == "claude-other"
    instructions, notes = (block["text"] for block in sent["system"])
    assert instructions.startswith("Be brief.")
    assert "Walking helps" in notes
    assert 0 < notes.count("quiet day") < 20
    assert [turn["content"].split()[3] for turn in sent["messages"][::2]] == ["third", "fourth", "last"]


@pytest.mark.parametrize("key", ["retry-1", None])
@pytest.mark.parametrize(
    "failure",
    [overloaded, lambda body: api_message(body, "No.", "refusal"), lambda body: api_message(body, "", "max_tokens")],
)
def test_a_failed_reply_keeps_the_message_and_a_repeat_resumes_it(box, person, thread, key, failure):
    box.claude.fault = only_for(None, failure)
    assert refusal(post(person, thread, CLEAN, key)) == (503, "model_unavailable")
    [kept] = person.messages(thread)
    assert kept["replyPending"]

    box.claude.fault = None
    answer = post(person, thread, CLEAN, key).json()

    assert answer["message"]["id"] == kept["id"]
    assert person.messages(thread) == [answer["message"], answer["reply"]]
    assert box.claude.bodies()[-1]["messages"] == [{"role": "user", "content": CLEAN}]


def test_a_resumed_reply_stands_beside_its_message(box, person, thread):
    box.claude.fault = only_for(None, overloaded)
    post(person, thread, CLEAN, "early")
    box.claude.fault = None
    person.say(thread, "Something else came up.")

    post(person, thread, CLEAN, "early")

    assert texts(person, thread)[::2] == [CLEAN, "Something else came up."]
    assert len(box.claude.bodies()[-1]["messages"]) == 1


def test_a_message_that_claude_refuses_does_not_silence_the_thread(box, person, thread):
    box.claude.fault = only_for(None, lambda body: api_message(body, "", "refusal") if CLEAN in str(body) else None)

    assert refusal(post(person, thread, CLEAN)) == (503, "model_unavailable")
    assert person.say(thread, "Something else came up.")["status"] == "answered"


def test_a_failure_at_any_aws_call_loses_and_doubles_nothing(box, person):
    for failing in range(7):
        thread, calls = person.new_thread(), []

        def fail_once(call, calls=calls, failing=failing):
            calls.append(call)
            if len(calls) == failing + 1:
                raise aws_error()

        box.aws_watchers[:] = [fail_once]
        assert refusal(post(person, thread, CLEAN, thread)) == (503, "aws_unavailable")
        assert post(person, thread, CLEAN, thread).status_code == 200
        assert len(person.messages(thread)) == 2


def test_simultaneous_retries_store_one_exchange(person, thread):
    answers = at_once(6, lambda _: post(person, thread, CLEAN, "same").json())

    assert all(answer == answers[0] for answer in answers)
    assert person.messages(thread) == [answers[0]["message"], answers[0]["reply"]]
    assert "putting off" not in repr(items_of(person))


def test_simultaneous_messages_are_all_kept_and_counted(person, thread):
    statuses = at_once(5, lambda n: post(person, thread, CLEAN, f"key-{n}").status_code)

    assert statuses == [200] * 5
    assert len(person.messages(thread)) == person.call("GET", f"/v1/threads/{thread}")["messageCount"] == 10


def test_a_key_cannot_serve_two_requests(person, other, thread):
    post(person, thread, CLEAN, "key")

    assert refusal(post(person, thread, "Something else came up.", "key")) == (422, "idempotency_key_reused")
    assert post(other, other.new_thread(), CLEAN, "key").status_code == 200


def test_a_warm_message_costs_seven_dynamodb_calls_and_no_other(box, person, thread):
    person.say(thread, CLEAN)
    calls = []
    box.aws_watchers.append(calls.append)

    post(person, thread, CLEAN, "key")

    assert [call.service for call in calls] == ["dynamodb"] * 7


def test_completing_writes_one_sanitised_record_and_closes_the_thread(box, person, thread):
    confirm(person, person.say(thread, FLAGGED)["card"], Maria="my sister")
    written = {
        "title": "An argument",
        "summary": "You argued with Maria.",
        "named_doors": ["Write to kit@example.com?"],
    }
    box.claude.answers["ThreadRecord"] = lambda _: written

    done = person.call("POST", f"/v1/threads/{thread}/complete")

    assert (done["status"], done["stage"]) == ("completed", "closing")
    assert done["record"]["text"] == "You argued with my sister."
    assert done["record"]["namedDoors"] == ["Write to an email address?"]
    assert person.call("POST", f"/v1/threads/{thread}/complete") == done
    assert person.everything("/v1/records") == [done["record"]]
    assert [event["reason"] for event in person.everything("/v1/xp-events")] == ["thread_completed"]
    assert refusal(post(person, thread, CLEAN)) == (409, "thread_completed")


def test_a_thread_stays_open_if_its_record_cannot_be_written(box, person, thread):
    person.say(thread, CLEAN)
    box.claude.fault = only_for("ThreadRecord", overloaded)

    assert refusal(person.request("POST", f"/v1/threads/{thread}/complete")) == (503, "model_unavailable")
    assert person.call("GET", f"/v1/threads/{thread}")["status"] == "active"


def test_feedback_is_sanitised_and_replaces_the_earlier(person, thread):
    answer, path = person.say(thread, CLEAN), f"/v1/threads/{thread}/feedback"
    on_reply = {"messageId": answer["reply"]["id"]}

    person.call("POST", path, {"rating": 2, **on_reply})
    person.call("POST", path, {"rating": 5, "comment": "Reach me at kit@example.com", **on_reply})
    person.call("POST", path, {"rating": 4})

    given = [(each["rating"], each["comment"]) for each in person.everything(path)]
    assert given == [(4, None), (5, "Reach me at an email address")]
    assert refusal(person.request("POST", path, {"rating": 1, "messageId": answer["message"]["id"]})) == (
        422,
        "not_a_reply",
    )
    for nothing in ({}, {"comment": " "}):
        assert refusal(person.request("POST", path, nothing)) == (422, "invalid_request")


def test_a_solo_thread_abstracts_its_history_silently_and_stores_no_text(box, person):
    solo = person.new_thread("solo")
    history = [{"role": "user", "text": "I wrote to kit@example.com."}, {"role": "assistant", "text": "And then?"}]

    card = person.say(solo, FLAGGED, history=history)["card"]
    answer = confirm(person, card, Maria="my sister").json()

    assert [item["excerpt"] for item in card["items"]] == ["Maria"]
    sent = [turn["content"] for turn in box.claude.bodies()[-1]["messages"]]
    assert sent == ["I wrote to an email address.", "And then?", answer["message"]["text"]]
    assert answer["message"]["text"] == "My sister was upset with me again."
    assert {name for item in items_of(person) for name in item.get("sealed", ())} == {"lines"}  # The PII log's types.
    assert refusal(confirm(person, card, Maria="my sister")) == (409, "card_used")
    assert person.say(solo, FLAGGED)["status"] == "card"
    assert person.call("GET", f"/v1/threads/{solo}")["messageCount"] == 2


def test_only_a_solo_thread_takes_history(person, thread):
    response = post(person, thread, CLEAN, history=[{"role": "user", "text": CLEAN}])

    assert refusal(response) == (422, "history_not_allowed")
