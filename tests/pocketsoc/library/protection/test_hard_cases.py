"""Faults that other reversible redactors have had. The real detector runs, with no known entities."""

import json
import logging
import traceback

import pytest

import pocketsoc
from shared.pii.detector import Detector
from tests.pocketsoc.library.protection.support import ask, assistant, text, tool_result, tool_use, user


@pytest.fixture
def client(plain, claude):
    return pocketsoc.protect(plain)


def check(seen, hidden, kept=()):
    assert [value for value in hidden if value in seen] == []
    assert [value for value in kept if value not in seen] == []


def test_a_token_split_across_chunks_is_restored(client, claude):
    said = "I keep replaying what Zoë Marchetti said at dinner."
    for claude.chunk_size in range(1, 34):
        assert ask(client, said, streamed=True).content[0].text == said
    check(claude.everything, ["Zoë", "Marchetti"], ["at dinner"])


@pytest.mark.parametrize("streamed", [False, True])
def test_tool_arguments_are_restored(client, claude, streamed):
    said = "Remind me to email Callum O'Dwyer at callum.od@example.com about the spare key."
    claude.script = lambda _: [tool_use({"to": ["[EMAIL_1]"], "who": {"name": "[PERSON_1]"}})]
    arguments = ask(client, said, streamed=streamed).content[0].input
    assert arguments == {"to": ["callum.od@example.com"], "who": {"name": "Callum O'Dwyer"}}
    check(claude.everything, ["Callum", "O'Dwyer", "callum.od@example.com"], ["spare key"])


def test_earlier_tool_arguments_are_scrubbed_again(client, claude):
    said = "Set a reminder to ring Yusuf Demirel on 415-555-0142."
    call = tool_use({"who": "[PERSON_1]", "number": "[PHONE_1]"})
    claude.script = lambda _: [call]
    reply = ask(client, said)
    assert reply.content[0].input == {"who": "Yusuf Demirel", "number": "415-555-0142"}
    ask(client, [tool_result("Saved.")], history=[user(said), assistant(reply.content)])
    assert claude.received[1]["messages"][1]["content"] == [call]
    check(claude.everything, ["Yusuf", "Demirel", "555-0142"], ["Set a reminder"])


def test_each_person_keeps_one_token_through_a_conversation(client, claude):
    first, second = "Leopold Varga ignored me again.", "Sunniva Dahl says Leopold Varga is only shy."
    reply = ask(client, first)
    assert ask(client, second, history=[user(first), assistant(reply.content)]).content[0].text == second
    assert claude.received[0]["messages"] == [user("[PERSON_1] ignored me again.")]
    assert claude.received[1]["messages"] == [
        user("[PERSON_1] ignored me again."),
        assistant([text("[PERSON_1] ignored me again.")]),
        user("[PERSON_2] says [PERSON_1] is only shy."),
    ]


@pytest.mark.parametrize("streamed", [False, True])
def test_an_html_escaped_token_is_restored(client, claude, streamed):
    claude.script = lambda _: [text("&lt;h1&gt;[PERSON_1], &#91;PERSON_1&#93;&lt;/h1&gt;")]
    reply = ask(client, "Turn my note about Philippa Strand into a small HTML birthday card.", streamed=streamed)
    assert reply.content[0].text == "&lt;h1&gt;Philippa Strand, Philippa Strand&lt;/h1&gt;"
    check(claude.everything, ["Philippa", "Strand"], ["birthday card"])


def test_a_failing_detector_lets_nothing_through(client, claude, monkeypatch, caplog):
    def fail(_, texts):
        raise RuntimeError(texts)

    monkeypatch.setattr(Detector, "scan_many", fail)
    said = "I told Ravindra Kulkarni about the relapse and he just listened."
    with pytest.raises(pocketsoc.ProtectionError, match="RuntimeError") as refusal:
        ask(client, said)
    assert (refusal.value.code, refusal.value.__context__, claude.received) == ("scan_failed", None, [])
    check("".join(traceback.format_exception(refusal.value)) + caplog.text, ["Ravindra", "Kulkarni"])


@pytest.mark.parametrize("streamed", [False, True])
def test_no_log_holds_a_copy_of_the_request(client, claude, caplog, streamed):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.DEBUG, "anthropic")
    claude.failures = [500]
    said = "Margit Solheim knows about the debt; she wrote from margit.s@example.com."
    assert ask(client, said, streamed=streamed).content[0].text == said
    check(caplog.text, ["Margit", "Solheim", "margit.s@example.com"], ["from [EMAIL_1]", "'EMAIL': 1"])


def test_no_trace_holds_a_copy_of_the_request(plain):
    tracing = plain.with_options(open_telemetry={"traces": {"content_mode": "content"}, "conversation_id": "c1"})
    telemetry = pocketsoc.protect(tracing).with_options(timeout=5).open_telemetry
    assert (telemetry["traces"]["content_mode"], telemetry["conversation_id"]) == ("metadata_only", "c1")
    assert tracing.open_telemetry["traces"]["content_mode"] == "content"


def test_a_refusal_logs_its_code_and_none_of_the_text(client, caplog):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.DEBUG, "anthropic")
    said = "So I stop forgetting it, my SSN is 612-37-8054."
    with pytest.raises(pocketsoc.ProtectionError) as refusal:
        ask(client, [text(said), {"type": said}])
    check(caplog.text + json.dumps(refusal.value.args), ["612-37-8054", "stop forgetting"], ["unscannable_content"])
    assert caplog.messages == ["Refused a request: unscannable_content"]
