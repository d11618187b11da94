import json
import time
from itertools import islice

from tests.functions.pii_gateway.stream.support import events_in, paused, streamed, streaming
from tests.functions.pii_gateway.support import CLEAN, FLAGGED, only_for, overloaded, post, texts
from tests.support import refusal

REPLY = "That sounds heavy. " * 12 + "What matters most?"


def path(thread):
    return f"/v1/threads/{thread}/messages"


def refused(person, thread, text):
    with streaming(person, path(thread), {"text": text}) as response:
        response.read()
    return response


def test_a_reply_streams_restored_and_is_stored_once(box, person):
    thread = person.call("POST", "/v1/threads", {"keepWords": True})["id"]
    script = "Did [PERSON_1] say why? " * 7 + "[PERSON_1]'s silence is loud, [PERSON_1]"
    person.http.post("/sandbox/model", json={"replies": [script]}).raise_for_status()

    pieces, name, result = streamed(person, path(thread), {"text": FLAGGED}, "first")

    expected = script.replace("[PERSON_1]", "Maria")
    assert (name, "".join(pieces), result["reply"]["text"], len(pieces) > 20) == ("result", expected, expected, True)
    assert streamed(person, path(thread), {"text": FLAGGED}, "first") == ([], "result", result)
    assert post(person, thread, FLAGGED, "first").json() == result
    assert (texts(person, thread), len(box.claude.bodies())) == ([FLAGGED, expected], 1)
    assert "Maria" not in json.dumps([box.claude.received(), box.logs.lines])


def test_a_card_is_a_result_and_its_confirmation_streams(box, person):
    box.claude.next_replies.append(REPLY)

    pieces, _, flagged = streamed(person, path(person.new_thread()), {"text": FLAGGED})
    items = [{"id": item["id"], "abstraction": "my sister"} for item in flagged["card"]["items"]]
    assert (pieces, flagged["status"]) == ([], "card")

    pieces, _, result = streamed(person, "/v1/cards/confirm", {"token": flagged["card"]["token"], "items": items})
    assert "".join(pieces) == result["reply"]["text"] == REPLY


def test_pieces_come_while_claude_writes_and_a_dropped_connection_loses_nothing(box, person):
    thread = person.new_thread()
    box.claude.next_replies.append(REPLY)

    with paused(box) as still_writing, streaming(person, path(thread), {"text": CLEAN}, "key") as response:
        assert (next(events_in(response))[0], still_writing()) == ("delta", True)
    give_up = time.monotonic() + 30
    while len(texts(person, thread)) < 2 and time.monotonic() < give_up:
        time.sleep(0.05)

    assert texts(person, thread) == [CLEAN, REPLY]
    assert streamed(person, path(thread), {"text": CLEAN}, "key")[2]["reply"]["text"] == REPLY
    assert len(box.claude.bodies()) == 1


def test_a_stream_that_claude_cuts_short_is_an_error_and_a_repeat_resumes(box, person):
    thread = person.new_thread()
    box.claude.reply = lambda _: REPLY
    box.claude.edit_stream = lambda events: islice(events, 40)

    pieces, name, problem = streamed(person, path(thread), {"text": CLEAN}, "key")
    assert (bool(pieces), name, problem["status"], problem["code"]) == (True, "error", 503, "model_unavailable")
    assert texts(person, thread) == [CLEAN]

    box.claude.edit_stream = iter
    assert "".join(streamed(person, path(thread), {"text": CLEAN}, "key")[0]) == REPLY
    assert texts(person, thread) == [CLEAN, REPLY]


def test_a_refusal_before_the_first_piece_is_a_plain_problem(box, person, other):
    thread = person.new_thread()
    box.claude.fault = only_for(None, overloaded)

    assert refusal(person.http.post(f"/stream{path(thread)}", json={"text": CLEAN})) == (401, "missing_token")
    assert refusal(person.http.get("/stream/v1/threads")) == (404, "no_such_route")
    assert refusal(refused(other, thread, CLEAN)) == (404, "not_found")
    assert refusal(refused(person, thread, "a" * 1_100_000)) == (413, "body_too_large")
    outage = refused(person, thread, "I want to kill myself.")
    assert (*refusal(outage), outage.json()["crisis"]) == (503, "model_unavailable", True)
    person.call("POST", "/v1/account/deletion", {})
    assert refusal(refused(person, thread, CLEAN)) == (403, "account_suspended")
