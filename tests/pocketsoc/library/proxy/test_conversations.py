"""What the model reads and what the app gets back, in all three APIs, whole and streamed."""

import json
import re

import pytest

from tests.pocketsoc.library.protection.support import text, tool_use, user
from tests.pocketsoc.library.proxy.clients import Chat, Messages, Responses

TOM = 'Tom "T" Reyes'


def fields(**properties):
    return {"type": "object", "properties": properties, "required": list(properties), "additionalProperties": False}


def test_text_is_scrubbed_and_restored_and_a_growing_history_keeps_its_prefix(api, upstream):
    first = api.ask("My card is 4111 1111 1111 1111, said Ines", system="Copy in zoe@example.com.")
    second = api.ask([*first.history, user(f"{TOM} rang Ines")], system="Copy in zoe@example.com.")

    assert (first.text, second.text) == ("My card is [REDACTED], said Ines", f"{TOM} rang Ines")
    assert not re.search("Ines|Reyes|4111|zoe@", upstream.everything)
    before, after = (body.get("messages") or body["input"] for body in upstream.received)
    assert after[: len(before)] == before
    assert after[-1] == user("[PERSON_2] rang [PERSON_1]")


def test_a_tool_loop_with_thinking(api, upstream):
    thinking = {"type": "thinking", "thinking": "About [PERSON_1]", "signature": "c2lnbmVkIGJ5IHRoZSBtb2RlbA=="}
    calls = [tool_use({"name": "[PERSON_1]"}), {**tool_use({"name": "[PERSON_2]"}), "id": "toolu_2"}]
    upstream.script = lambda _: [thinking, text("Asking [PERSON_2]"), *calls]
    first = api.ask(f"{TOM} and Ines", tool=fields(name={"type": "string"}))
    upstream.script = lambda _: [text("Sent to [EMAIL_1].")]
    second = api.ask([*first.history, api.result('{"to": "reyes@example.com"}')], tool=fields(name={"type": "string"}))

    assert (first.text, first.calls) == ("Asking Ines", [{"name": TOM}, {"name": "Ines"}])
    assert second.text == "Sent to reyes@example.com."
    assert not re.search("ines|reyes", upstream.everything, re.IGNORECASE)
    assert thinking["thinking"] in json.dumps(upstream.received[1])
    assert type(api) is Chat or thinking["signature"] in upstream.everything


def test_structured_output_stays_valid_json(api, upstream):
    upstream.script = lambda _: [text('{"who": "[PERSON_1]"}')]
    assert json.loads(api.ask(TOM, output=fields(who={"type": "string"})).text) == {"who": TOM}


def test_number_and_date_fields_take_tokens_and_the_app_gets_its_types(api, upstream):
    said = "I am 34 years old and have owed $4,800 since 3 March 2024."
    debt = fields(amount={"type": ["number", "null"]}, since={"type": "string", "format": "date"})
    schema = fields(
        age={"type": "integer"}, debts={"type": "array", "items": {"$ref": "#/$defs/debt"}}, note={"type": "string"}
    )
    schema["$defs"] = {"debt": debt}
    answer = {"age": "[AGE_1]", "debts": [{"amount": "[AMOUNT_1]", "since": "[DATE_1]"}], "note": "[AMOUNT_1]"}
    upstream.script = lambda _: [text(json.dumps(answer)), tool_use(answer)]

    reply = api.ask(said, tool=schema, output=schema)
    api.ask([*reply.history, api.result("Saved.")], tool=schema, output=schema)

    typed = {"age": 34, "debts": [{"amount": 4800, "since": "2024-03-03"}], "note": "$4,800"}
    assert [json.loads(reply.text), *reply.calls] == [typed, typed]
    assert json.dumps(upstream.received[0]).count('"anyOf"') == 6
    assert not re.search(r"\b34\b|4,?800|2024", json.dumps(upstream.received))


def test_stand_in_names_and_trusted_parts(upstream, new_proxy):
    url = new_proxy("--stand-ins", "names", "--trust", "system,tools", "--known", "organization:Blue Door=BD")
    said, system = "My sister Marisol Quintero left Blue Door", "You are Maya, a coach in London."
    tool = fields(city={"type": "string", "description": "Such as Paris"})
    for kind in (Messages, Chat, Responses):
        api = kind(url)
        for api.streamed in (False, True):
            assert api.ask(said, system=system, tool=tool).text == said
            sent = json.dumps(upstream.received[-1])
            assert re.search(r'"My sister \w+ \w+ left \w+"', sent)
            assert (system in sent, "Such as Paris" in sent) == (True, True)
    assert not re.search("Marisol|Quintero|Blue Door", upstream.everything)


def test_caching_marks_and_usage_pass_through(proxy, upstream):
    system = [{**text("Be kind to Ines."), "cache_control": {"type": "ephemeral"}}]
    reply = Messages(proxy).client.messages.create(model="m", max_tokens=9, system=system, messages=[user("Hi")])
    Chat(proxy).ask("Hi", prompt_cache_key="journal", prompt_cache_retention="24h")

    assert reply.usage.cache_read_input_tokens == 5
    assert upstream.received[0]["system"] == [{**system[0], "text": "Be kind to [PERSON_1]."}]
    assert (upstream.received[1]["prompt_cache_key"], upstream.received[1]["prompt_cache_retention"]) == (
        "journal",
        "24h",
    )


def test_the_apps_ids_for_a_person_are_left_out_and_a_speakers_name_is_hidden(proxy, upstream):
    Chat(proxy).ask([{**user("Hi"), "name": "Ines"}], user="u1", safety_identifier="u1", metadata={"who": "u1"})
    assert upstream.received == [{"model": "m", "messages": [{**user("Hi"), "name": "PERSON_1"}]}]


@pytest.mark.parametrize("ending", [slice(-1), slice(-3)], ids=["no [DONE]", "no finish_reason"])
def test_a_compatible_server_may_end_a_stream_either_way(proxy, upstream, ending):
    upstream.edit_events = lambda _, events: events[ending] + (["[DONE]"] if ending.stop == -3 else [])
    chunks = Chat(proxy).client.chat.completions.create(model="m", messages=[user("Ask Ines")], stream=True)
    assert "".join(chunk.choices[0].delta.content or "" for chunk in chunks if chunk.choices) == "Ask Ines"
