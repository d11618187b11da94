import asyncio
import json
from concurrent.futures import ThreadPoolExecutor

import anthropic
import pydantic
import pytest

import pocketsoc
from tests.pocketsoc.library.protection.support import SETTINGS, ask, assistant, text, tool_use, user

both_ways = pytest.mark.parametrize("streamed", [False, True])


@both_ways
def test_thinking_is_unchanged_in_both_directions(client, claude, streamed):
    thinking = {"type": "thinking", "thinking": "[PERSON_1] matters, as of 2024-03-03.", "signature": "c2ln"}
    claude.script = lambda _: [thinking, text("Ask [PERSON_1] [")]
    reply = ask(client, "Ines", streamed=streamed)
    assert [reply.content[0].thinking, reply.content[1].text] == [thinking["thinking"], "Ask Ines ["]
    ask(client, "Why?", history=[user("Ines"), assistant(reply.content)])
    assert claude.received[1]["messages"][1]["content"][0] == thinking


@both_ways
def test_citations_are_restored(client, claude, streamed):
    claude.script = lambda _: [{**text("So."), "citations": [{"type": "char_location", "cited_text": "[PERSON_1]"}]}]
    assert ask(client, "Ines", streamed=streamed).content[0].citations[0].cited_text == "Ines"


def test_json_survives_a_value_with_quotes(plain, claude):
    class Answer(pydantic.BaseModel):
        who: str

    name = 'Ines "Nessa" D\\Arc'
    client = pocketsoc.protect(plain, known=[name])
    claude.script = lambda _: [text('{"who": "[PERSON_1]"}')]
    assert client.messages.parse(**SETTINGS, messages=[user(name)], output_format=Answer).parsed_output.who == name
    assert ask(client, name, streamed=True, output_format=Answer).parsed_output.who == name
    claude.script = lambda _: [tool_use({"[PERSON_1]": "[PERSON_1]"})]
    assert ask(client, name, streamed=True).content[0].input == ask(client, name).content[0].input == {name: name}


def test_the_tool_runner_calls_tools_with_real_values(client, claude):
    called = []

    @anthropic.beta_tool
    def remind(who: str) -> str:
        """Set a reminder."""
        called.append(who)
        return f"Told {who} at ines@example.com."

    replies = iter([[tool_use({"who": "[PERSON_1]"})], [text("Sent to [EMAIL_1].")]])
    claude.script = lambda _: next(replies)
    final = client.beta.messages.tool_runner(**SETTINGS, messages=[user("Ines")], tools=[remind]).until_done()
    assert (called, final.content[0].text) == (["Ines"], "Sent to ines@example.com.")
    assert "ines" not in claude.everything.lower()


def test_raw_responses_are_restored_and_keep_their_headers(client):
    request = {**SETTINGS, "messages": [user("Ines")]}
    raw = client.messages.with_raw_response.create(**request)
    assert (raw.parse().content[0].text, raw.parse()._request_id) == ("Ines", "req_1")
    assert raw.elapsed.total_seconds() > 0
    with client.messages.with_streaming_response.create(**request) as response:
        assert json.loads(response.read())["content"] == [text("Ines")]


def test_a_stream_cut_short_or_failing_raises(client, claude):
    claude.edit_events = lambda events: events[:6]
    with pytest.raises(anthropic.APIConnectionError):
        ask(client, "Ines", streamed=True)
    claude.edit_events = lambda events: [*events[:6], {"type": "error", "error": {"type": "overloaded_error"}}]
    with pytest.raises(anthropic.APIStatusError, match="overloaded_error"):
        ask(client, "Ines", streamed=True)


@both_ways
def test_api_errors_keep_their_type(client, claude, streamed):
    claude.failures = [400]
    with pytest.raises(anthropic.BadRequestError):
        ask(client, "Ines", streamed=streamed)


def test_one_client_keeps_many_people_apart(client, claude):
    claude.script = lambda _: [text("[EMAIL_1] [EMAIL_2] [PERSON_1]")]
    emails = [f"person{number}@example.com" for number in range(12)]
    with ThreadPoolExecutor(6) as pool:
        replies = list(pool.map(lambda email: ask(client, email, streamed=True).content[0].text, emails))
    assert replies == [f"{email} [EMAIL_2] [PERSON_1]" for email in emails]


def test_an_async_client(claude):
    async def converse():
        async with pocketsoc.protect(anthropic.AsyncAnthropic(api_key="test", base_url=claude.url)) as client:
            replies = await asyncio.gather(ask(client, "a@example.com"), ask(client, "b@example.com"))
            async with client.messages.stream(**SETTINGS, messages=[user("c@example.com")]) as stream:
                replies.append(await stream.get_final_message())
            with pytest.raises(pocketsoc.ProtectionError):
                await ask(client, [{"type": "image"}])
            return [reply.content[0].text for reply in replies]

    assert asyncio.run(converse()) == ["a@example.com", "b@example.com", "c@example.com"]
    assert [body["messages"] for body in claude.received] == [[user("[EMAIL_1]")]] * 3


@pytest.mark.parametrize("bedrock", [anthropic.AnthropicBedrock, anthropic.AnthropicBedrockMantle])
def test_bedrock_clients(claude, bedrock):
    with pocketsoc.protect(bedrock(api_key="test", aws_region="us-east-1", base_url=claude.url)) as client:
        for streamed in (False, True):
            assert ask(client, "a@example.com", streamed=streamed).content[0].text == "a@example.com"
    assert [body["messages"] for body in claude.received] == [[user("[EMAIL_1]")]] * 2
