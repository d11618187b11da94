import copy
import json

import anthropic
import pytest

import pocketsoc
from shared.pii.detector import Detector
from tests.pocketsoc.library.protection.support import SETTINGS, ask, assistant, text, tool_result, tool_use, user

IMAGE = {"type": "image", "source": {"type": "base64", "media_type": "image/png", "data": "AAAA"}}
PDF = {"type": "document", "source": {"type": "base64", "media_type": "application/pdf", "data": "AAAA"}}


def request_about(who, email, card):
    cited = {"type": "char_location", "cited_text": who, "document_title": who, "document_index": 0}
    properties = {"type": {"type": "string", "enum": [who], "description": who}, "default": {"type": "integer"}}
    schema = {"type": "object", "properties": properties, "required": ["type"]}
    return {
        **SETTINGS,
        "system": [{**text(f"Be kind to {who}."), "cache_control": {"type": "ephemeral", "ttl": "1h"}}],
        "tools": [{"name": "remind", "description": who, "input_schema": schema, "input_examples": [{"name": who}]}],
        "output_config": {"format": {"type": "json_schema", "schema": schema}},
        "stop_sequences": [who],
        "messages": [
            user(
                [
                    {"type": "document", "title": who, "source": {"type": "text", "data": email}},
                    {"type": "document", "context": who, "source": {"type": "content", "content": [text(who)]}},
                    {"type": "search_result", "source": email, "title": who, "content": [text(who)]},
                ]
            ),
            assistant([{**text(who), "citations": [cited]}, tool_use({"id": email, who: [{"card": card}, True]})]),
            user([tool_result([text(email)]), tool_result(json.dumps({"name": who}))]),
            {"role": "system", "content": who, "name": who},
        ],
    }


def test_the_recorded_payload_holds_no_identifier_and_is_otherwise_unchanged(plain, claude):
    request = request_about("Zoë", "zoe@example.com", 4111111111111111)
    untouched = copy.deepcopy(request)
    pocketsoc.protect(plain, known=["Zoë"]).messages.create(**request, metadata={"user_id": "user_2abc"})
    assert claude.received == [request_about("[PERSON_1]", "[EMAIL_1]", "[REDACTED]")]
    assert request == untouched


@pytest.mark.parametrize(
    ("result", "sent"),
    [
        ('{"ok":true}', '{"ok":true}'),
        ('{"password": "tulip9!x"}', '{"password": "[REDACTED]"}'),
        ('{"a": "Ines", "a": null}', '{"a": "[PERSON_1]", "a": null}'),
        ('["see\\nInes"]', '["see\\n[PERSON_1]"]'),
        ('{"4111111111111111": true, "5555555555554444": false}', '{"[REDACTED]": true, "[REDACTED] (2)": false}'),
    ],
)
def test_a_result_that_is_json(client, claude, result, sent):
    ask(client, [tool_result(result)])
    assert claude.received[0]["messages"] == [user([tool_result(sent)])]


@pytest.mark.parametrize(
    ("content", "fields", "cause"),
    [
        ([IMAGE], {}, "allow_unscanned=\\['image'\\]"),
        ([tool_result([IMAGE])], {}, "'image'"),
        ([{"type": "document", "source": {"type": "content", "content": [IMAGE]}}], {}, "'image'"),
        ([PDF], {}, "'document'"),
        ([{"type": "thinking", "thinking": "Ines"}], {}, "'thinking'"),
        ([{"type": "hologram"}], {}, "unknown content block"),
        (["Ines"], {}, "malformed"),
        ("Hi", {"extra_body": {"notes": "Ines"}}, "unknown request field"),
        ("Hi", {"tools": [{"name": "web_search", "user_location": {"city": "Leeds"}}]}, "'user_location'"),
    ],
)
def test_what_cannot_be_scanned_is_refused(client, claude, content, fields, cause):
    with pytest.raises(pocketsoc.ProtectionError, match=cause) as refusal:
        ask(client, content, **fields)
    assert (refusal.value.code, claude.received) == ("unscannable_content", [])


def test_what_is_allowed_goes_as_it_is_but_its_title_is_scrubbed(plain, claude):
    client = pocketsoc.protect(plain, known=["Ines"], allow_unscanned=["image", "document", "metadata"])
    ask(client, [IMAGE, {**PDF, "title": "Ines"}], metadata={"user_id": "u1"})
    assert claude.received[0]["messages"] == [user([IMAGE, {**PDF, "title": "[PERSON_1]"}])]
    assert claude.received[0]["metadata"] == {"user_id": "u1"}


@pytest.mark.parametrize(
    "call",
    [
        lambda client: client.messages.batches.create(requests=[{"custom_id": "1", "params": {"system": "Ines"}}]),
        lambda client: client.files.upload(file=("notes.txt", b"Ines")),
        lambda client: client.post("/v1/complete", body={"prompt": "Ines"}, cast_to=object),
        lambda client: client.post("/v1/messages", content=b"Ines", cast_to=object),
    ],
)
def test_other_endpoints_and_bodies_are_refused(client, claude, call):
    with pytest.raises(pocketsoc.ProtectionError):
        call(client)
    assert claude.received == []


def test_a_thread_held_by_the_server_is_declined(client, claude):
    with pytest.raises(anthropic.BadRequestError, match="whole history"):
        client.beta.messages.create(**SETTINGS, messages=[user("Ines")], thread={"type": "create"})
    assert claude.received == []


def test_every_route_to_a_message_is_scrubbed(client, claude):
    messages = [user("Ines")]
    assert client.messages.count_tokens(model="claude-test", messages=messages).input_tokens == 7
    client.beta.messages.count_tokens(model="claude-test", messages=messages)
    client.beta.messages.create(**SETTINGS, messages=messages)
    ask(client.with_options(timeout=5), "Ines")
    ask(client, "Hi", extra_body={"messages": messages})
    claude.failures = [529]
    assert ask(client, "Ines").content[0].text == "Ines"
    assert [body["messages"] for body in claude.received] == [[user("[PERSON_1]")]] * 7
    assert client.models.list().data[0].id == "claude-test"


def test_text_added_by_the_clients_own_middleware_is_scrubbed(plain, claude):
    def add_notes(request, call_next):
        return call_next(request.copy(body={**request.json, "system": "Ines"}))

    ask(pocketsoc.protect(plain.with_middleware(add_notes), known=["Ines"]), "Hi")
    assert claude.received[0]["system"] == "[PERSON_1]"


def test_protecting_twice_scrubs_once_and_leaves_the_original_alone(client, plain, claude):
    assert ask(pocketsoc.protect(client, known=["Ines"]), "Ines").content[0].text == "Ines"
    ask(plain, "Ines")
    assert [body["messages"] for body in claude.received] == [[user("[PERSON_1]")], [user("Ines")]]


def test_a_history_is_scanned_once(client, monkeypatch):
    scanned, scan_many = [], Detector.scan_many
    monkeypatch.setattr(Detector, "scan_many", lambda self, texts: scanned.extend(texts) or scan_many(self, texts))
    ask(client, "An opening line.")
    ask(client, "A closing line.", history=[user("An opening line.")])
    assert scanned == ["An opening line.", "A closing line."]


def test_no_copy_of_a_client_loses_the_protection(client, claude):
    def add_notes(request, call_next):
        return call_next(request.copy(body={**request.json, "system": "Ines"}))

    ask(client.with_options(middleware=[add_notes]), "Ines")
    ask(client.with_options(timeout=5).copy(middleware=None), "Ines")
    ask(client.with_middleware(lambda request, call_next: call_next(request)).with_options(middleware=[]), "Ines")
    assert (len(claude.received), "Ines" in claude.everything) == (3, False)
    tracing = client.with_options(open_telemetry={"traces": {"content_mode": "content"}})
    assert tracing.open_telemetry["traces"]["content_mode"] == "metadata_only"


@pytest.mark.parametrize("version", ["0.75.0", "2.22.9", "3.0.0b1"])
def test_an_unsupported_sdk_version_is_named(plain, monkeypatch, version):
    monkeypatch.setattr(anthropic, "__version__", version)
    with pytest.raises(ImportError, match=f"does not support anthropic {version}"):
        pocketsoc.protect(plain)


def test_a_trusted_prompt_goes_as_it_is_and_lends_no_name_to_a_stand_in(plain, claude):
    client = pocketsoc.protect(plain, known=["Ines"], trust=["system"], stand_ins="names")
    ask(client, "Ines")
    system = f"You are {claude.received[0]['messages'][0]['content']}, at help@example.com."
    assert ask(client, "Ines", system=system, tools=[{"name": "t", "description": "Ines"}]).content[0].text == "Ines"
    assert claude.received[1]["system"] == system
    assert claude.received[1]["messages"] != claude.received[0]["messages"]
    assert "Ines" not in claude.everything
