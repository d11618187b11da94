import json
import re
from itertools import islice

import anthropic
import pytest

from pocketsoc.sandbox.stand_ins.claude import api_error
from pocketsoc.sandbox.visitor import Visitor
from shared.pii.detector import Detector
from tests.functions.pii_gateway.stream.support import MODEL, sdk_for
from tests.functions.pii_gateway.support import confirm
from tests.support import items_of

SAID = "Maria was upset with me again. Her address is maria@example.org."
ASKED = {"model": MODEL, "max_tokens": 300, "messages": [{"role": "user", "content": SAID}]}
TOOL = {"name": "remind", "input_schema": {"type": "object", "properties": {"to": {"type": "string"}}}}
IMAGE = {"type": "image", "source": {"type": "base64", "media_type": "image/png", "data": "AAAA"}}


def ask(person, body=ASKED, **headers):
    return person.http.post("/stream/v1/messages", json=body, headers={"x-api-key": person.token, **headers})


def error_of(response):
    return response.status_code, response.json()["error"]["type"], response.json()["error"]["code"]


def test_the_provider_learns_neither_the_names_nor_who_is_asking(box, person):
    box.claude.reply = lambda _: "Write to [PERSON_1] at [EMAIL_1]."
    claude = sdk_for(person, default_headers={"x-forwarded-for": "203.0.113.9", "anthropic-beta": "a-beta"}).messages

    whole = claude.create(**ASKED, system="Be brief.", metadata={"user_id": person.user_id})
    with claude.stream(**ASKED) as stream:
        pieces = list(stream.text_stream)

    assert whole.content[0].text == "".join(pieces) == "Write to Maria at maria@example.org."
    assert box.claude.bodies()[0]["system"] == "Be brief."
    seen = repr([box.logs.lines, [(each.headers, each.body) for each in box.claude.requests]]).lower()
    for private in ("maria", person.user_id, person.pseudo_id, person.token, "203.0.113.9", "a-beta", "stainless"):
        assert private.lower() not in seen
    assert [item["sk"] for item in items_of(person)] == ["account"]


def test_a_tool_call_is_restored_and_its_result_scrubbed(box, person):
    box.claude.reply = lambda _: {"type": "tool_use", "id": "toolu_1", "name": "remind", "input": {"to": "[EMAIL_1]"}}
    claude = sdk_for(person).messages

    with claude.stream(**ASKED, tools=[TOOL]) as stream:
        [call] = stream.get_final_message().content
    result = {"type": "tool_result", "tool_use_id": call.id, "content": "Sent to maria@example.org"}
    later = [{"role": "assistant", "content": [call]}, {"role": "user", "content": [result]}]
    claude.create(**ASKED | {"messages": ASKED["messages"] + later}, tools=[TOOL])

    assert call.input == {"to": "maria@example.org"}
    assert box.claude.bodies()[1]["messages"][2]["content"][0]["content"] == "Sent to [EMAIL_1]"


def test_what_the_person_has_hidden_before_is_hidden_here(box, person):
    box.claude.answers["Findings"] = lambda _: {"findings": [{"excerpt": "plum", "type": "PERSON"}]}
    confirm(person, person.say(person.new_thread(), "I miss plum a lot.")["card"], plum="a friend").raise_for_status()

    ask(person, ASKED | {"messages": [{"role": "user", "content": "I miss plum a lot."}]}).raise_for_status()

    assert re.fullmatch(r"I miss \[\w+_1] a lot\.", box.claude.bodies()[-1]["messages"][0]["content"])


@pytest.mark.parametrize(
    ("change", "status", "code"),
    [
        ({"model": "claude-opus-5-5"}, 403, "model_not_allowed"),
        ({"model": [MODEL]}, 403, "model_not_allowed"),
        ({"fallbacks": [{"model": "claude-opus-5-5"}]}, 400, "invalid_request"),
        ({"tools": [{"type": "web_search_20250305", "name": "web_search"}]}, 400, "invalid_request"),
        ({"max_tokens": "many"}, 400, "invalid_request"),
        ({"messages": ["Maria"]}, 400, "unscannable_content"),
        ({"messages": [{"role": "user", "content": [IMAGE]}]}, 400, "unscannable_content"),
        ({"system": "Maria " * 40_000}, 413, "scan_too_large"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_request_that_cannot_be_vouched_for_is_not_sent(box, person, change, status, code):
    response = ask(person, ASKED | change)

    assert (response.status_code, response.json()["error"]["code"], box.claude.requests) == (status, code, [])
    assert not {"Maria", "allow_unscanned"} & set(response.text.replace("=", " ").split())


def test_a_failed_scan_sends_nothing(box, person, monkeypatch):
    monkeypatch.setattr(Detector, "scan_many", lambda *_: 1 / 0)

    response = ask(person, ASKED | {"system": "A text that no scan has seen."})

    assert (error_of(response), box.claude.requests) == ((503, "api_error", "scanner_unavailable"), [])


def test_only_a_fault_in_the_request_is_passed_on(box, person):
    with pytest.raises(anthropic.BadRequestError, match="the last message must be the user's"):
        sdk_for(person).messages.create(**ASKED | {"messages": [{"role": "assistant", "content": "So."}]})

    box.claude.fault = lambda _: api_error(401, "authentication_error", message="the key of org-42 is revoked")
    response = ask(person)
    assert (error_of(response), "org-42" in response.text) == ((503, "api_error", "model_unavailable"), False)


def test_thinking_that_no_longer_fits_its_history_is_dropped(box, person):
    stale = api_error(400, "invalid_request_error", message="Invalid `signature` in `thinking` block")
    box.claude.fault = lambda request: stale if b"signature" in request.body else None
    thought = [{"type": "thinking", "thinking": "", "signature": "c2ln"}, {"type": "text", "text": "Why?"}]
    later = [{"role": "assistant", "content": thought}, {"role": "user", "content": "I forgot."}]

    ask(person, ASKED | {"messages": ASKED["messages"] + later}).raise_for_status()

    assert [len(body["messages"][1]["content"]) for body in box.claude.bodies()] == [2, 1]


def test_a_stream_that_is_cut_short_raises_in_the_sdk(box, person):
    box.claude.edit_stream = lambda events: islice(events, 6)

    with pytest.raises(anthropic.APIStatusError, match="A service failed"):
        list(sdk_for(person).messages.create(**ASKED, stream=True))


def test_the_token_and_suspension_apply(box, person):
    assert error_of(ask(person, **{"x-api-key": person.clerk_token}))[:2] == (401, "authentication_error")
    person.call("POST", "/v1/account/deletion", {})
    assert error_of(ask(person)) == (403, "permission_error", "account_suspended")
    assert box.claude.requests == []


def test_the_rate_limit_and_a_required_haiku_apply_on_bedrock_too(new_box):
    box = new_box(REQUESTS_PER_MINUTE="2", HAIKU="required", CLAUDE_PROVIDER="bedrock")
    person = Visitor(box)
    box.claude.answers["Findings"] = lambda _: {"findings": [{"excerpt": "upset", "type": "PERSON"}]}
    box.claude.reply = lambda _: "Ask [PERSON_1]."

    with sdk_for(person).messages.stream(**ASKED) as stream:
        assert stream.get_final_text() == "Ask Maria."

    assert box.claude.requests[-1].path == "/model/us.anthropic.claude-sonnet-4-6/invoke-with-response-stream"
    assert "upset" not in json.dumps(box.claude.bodies())
    assert error_of([ask(person) for _ in range(2)][-1]) == (429, "rate_limit_error", "rate_limited")
