"""Own words and streamed replies, in both clients."""

import json
import time

import pytest

from shared.http.streaming import server_sent_event
from tests.pocketsoc.web.drivers import failure
from tests.pocketsoc.web.wire import edited

pytestmark = pytest.mark.slow
TEXT = "I keep writing to maria@example.com 😢"
SCRIPTED = "What would [EMAIL_1] say? 🌱 Take your time."
REPLY = "What would maria@example.com say? 🌱 Take your time."


@pytest.fixture
def thread(client, box):
    box.claude.next_replies.append(SCRIPTED)
    return client("create_thread", keep_words=True)["id"]


def error_event(status, code, **more):
    return server_sent_event("error", json.dumps({"status": status, "code": code, "detail": ".", **more}).encode())


def test_own_words_are_saved_without_a_reply_and_types_can_be_shared(client, thread, wire):
    saved = client("send", thread, TEXT, reply=False)
    assert (saved["status"], saved["message"]["text"]) == ("saved", TEXT)
    assert client("messages", thread) == [saved["message"]]
    assert client("thread", thread)["keepWords"]
    assert client("send", thread, "Or ines@example.com?", on_pii="card")["card"]["keepWords"]
    assert client("add_memory", "roots", {"text": TEXT, "keepWords": True})["text"] == TEXT
    assert client("set_sharing", ["MEDICAL"]) == client("sharing") == {"types": ["MEDICAL"]}
    failure(client, "create_thread", assistant="nobody")
    assert wire.to("POST /app/v1/threads")[-1].json()["assistant"] == "nobody"


@pytest.mark.parametrize("by_card", [False, True])
def test_a_reply_grows_however_its_bytes_are_cut(client, thread, wire, by_card):
    def byte_by_byte(events):
        return [bytes([byte]) for byte in b"".join([b": ping\n\n", *events]).replace(b"\n", b"\r\n")]

    call = ("send", thread, TEXT)
    if by_card:
        call = ("confirm_card", client(*call, on_pii="card")["card"]["token"], [])
    wire.script("/confirm" if by_card else "/messages", edited(byte_by_byte))
    result, shown = client.streamed(*call)
    assert result["reply"]["text"] == shown[-1] == REPLY
    assert len(shown) > 3
    assert all(map(REPLY.startswith, shown))
    assert [seen for seen in wire.seen if seen.route.startswith("POST /stream/")]


def stalled(events):
    yield events[0]
    time.sleep(6)


@pytest.mark.parametrize(
    "edit",
    [
        lambda events: events[:2],
        lambda events: [*events[:-1], events[-1][:40]],
        lambda events: [*events[:2], error_event(503, "model_unavailable")],
        stalled,
    ],
    ids=["dropped", "cut-in-the-result", "error", "stalled"],
)
def test_a_broken_stream_is_resumed_and_stored_once(new_client, box, wire, edit):
    client = new_client(max_wait_seconds=0.01, timeout_seconds=3 if edit is stalled else 35)
    thread = client("create_thread", keep_words=True)["id"]
    box.claude.next_replies.append(SCRIPTED)
    wire.script("/messages", edited(edit))
    _, shown = client.streamed("send", thread, TEXT)
    assert shown == sorted(set(shown), key=len)
    assert shown[-1] == REPLY
    first, *repeats = (seen.headers["idempotency-key"] for seen in wire.to("/messages"))
    assert set(repeats) == {first}
    assert [message["text"] for message in client("messages", thread)] == [TEXT, REPLY]


def test_an_error_event_in_a_crisis_is_raised_at_once(client, thread, wire):
    wire.script("/messages", edited(lambda events: [events[0], error_event(503, "model_unavailable", crisis=True)]))
    failed = failure(client.streamed, "send", thread, TEXT)
    assert (failed.status, failed.code, len(wire.to("/messages"))) == (503, "model_unavailable", 1)


def test_a_failing_callback_is_not_taken_for_the_network(client, thread, wire):
    assert failure(client.streamed, "send", thread, TEXT, fail=True).code == "misuse"
    assert len(wire.to("/messages")) == 1


def test_without_a_streaming_api_the_reply_comes_whole(new_client, box):
    client = new_client(stream_url=None)
    box.claude.next_replies.append(SCRIPTED)
    assert client.streamed("send", client("create_thread", keep_words=True)["id"], TEXT)[1] == [REPLY]
