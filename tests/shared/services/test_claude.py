import json
import threading
import time
from datetime import UTC, date, datetime
from itertools import islice
from types import SimpleNamespace
from typing import Literal

import anthropic
import boto3
import pytest
from botocore.auth import SigV4Auth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials
from pydantic import BaseModel, Field

from functions.corpus.reading import CorpusReading
from functions.observations.observe import TurnTags
from pocketsoc.sandbox.stand_ins.claude import ClaudeStandIn, api_error, api_message, whole_prompt
from shared.core.deadline import Deadline
from shared.core.runtime import Runtime
from shared.services.claude import Claude, ClaudeFailed, ClaudeSettings, Failure, Turn
from shared.services.claude_schemas import schema_of
from shared.summaries.writing import DaySummary

HELLO = [Turn("user", "A long day, Zoë said.")]
DIRECT = ["haiku-4-5", "sonnet-4-6", "opus-4-8", "sonnet-5", "haiku-5-5", "sonnet-5-5", "opus-5-5", "fable-5-2"]
MODELS = [
    *(f"claude-{name}" for name in DIRECT),
    *(f"anthropic.claude-{name}" for name in DIRECT),
    *("eu.anthropic.claude-sonnet-4-6", "us.anthropic.claude-haiku-4-5-20251001-v1:0", "us.anthropic.claude-sonnet-5"),
]


class Mood(BaseModel):
    """How the day went."""

    moods: list[Literal["calm", "Tense"]] = Field(min_length=1, max_length=3)
    kind: Literal["PERSON", "PLACE"] | None = None
    note: str = Field("", max_length=20, description="A few words.")
    day: date | None = None


@pytest.fixture(scope="module")
def _running():
    stand_in = ClaudeStandIn()
    yield stand_in
    stand_in.close()


@pytest.fixture
def provider(_running):
    _running.reset()
    _running.fault = None
    _running.requests.clear()
    return _running


def client(provider, model="claude-sonnet-4-6", **settings):
    secrets = SimpleNamespace(get_secret_value=lambda **_: {"SecretString": "key"})
    session = boto3.Session("id", "secret", region_name="eu-west-1")
    session.client = lambda _: secrets
    kind = "bedrock" if "anthropic." in model else "anthropic"
    chosen = ClaudeSettings(claude_provider=kind, anthropic_base_url=provider.url, soc_model=model, **settings)
    return Claude(Runtime({}, session, lambda: datetime.now(UTC)), chosen)


def soon():
    return Deadline.after(20)


def failure_of(call):
    with pytest.raises(ClaudeFailed) as failed:
        call()
    return failed.value.reason


@pytest.mark.parametrize("model", MODELS)
def test_every_model_chats_streams_and_answers_within_200_tokens(provider, model):
    claude, pieces = client(provider, model), []
    provider.reply = lambda _: "What made it long, Zoë? 🌙"
    provider.answers["Mood"] = lambda _: {"moods": ["CALM", "tense"], "kind": "Person", "note": "CALM"}

    whole = claude.converse("Notes.", HELLO, soon(), stable_system="Be kind.", max_tokens=200)
    streamed = claude.converse("", HELLO, soon(), stable_system="Be kind.", on_text=pieces.append)
    mood = claude.extract(Mood, "Read it.", "A day.", soon(), model=model, max_tokens=200)

    assert whole.text == streamed.text == "".join(pieces) == "What made it long, Zoë? 🌙"
    assert (len(pieces) > 4, streamed.output_tokens) == (True, whole.output_tokens)
    assert mood == Mood(moods=["calm", "Tense"], kind="PERSON", note="CALM")


@pytest.mark.parametrize("stream", [False, True])
@pytest.mark.parametrize(
    ("model", "sdk", "service"),
    [
        ("claude-sonnet-4-6", anthropic.Anthropic, None),
        ("anthropic.claude-sonnet-5", anthropic.AnthropicBedrockMantle, "bedrock-mantle"),
        ("us.anthropic.claude-sonnet-5-v1:0", anthropic.AnthropicBedrock, "bedrock"),
    ],
)
def test_requests_equal_the_sdks(provider, model, sdk, service, stream):
    done = client(provider, model).converse(
        "Notes.", HELLO, soon(), stable_system="Hi.", on_text=len if stream else None
    )
    [body] = provider.bodies()
    keys = {"aws_access_key": "id", "aws_secret_key": "secret", "aws_region": "eu-west-1"}
    messages = sdk(base_url=provider.url, **(keys if service else {"api_key": "key"})).messages
    arguments = {name: value for name, value in body.items() if name not in ("stream", "anthropic_version")}
    if stream:
        with messages.stream(**arguments) as events:
            reply = events.get_final_message()
    else:
        reply = messages.create(**arguments, timeout=20)

    ours, theirs = provider.requests
    assert (ours.target, json.loads(ours.body)) == (theirs.target, json.loads(theirs.body))
    assert (done.text, done.input_tokens) == (reply.content[0].text, reply.usage.input_tokens)
    for name in ("content-type", *["authorization"] * (not service), *["anthropic-version"] * (service != "bedrock")):
        assert ours.headers.get(name) == theirs.headers.get(name)
    if service:
        assert signature_holds(provider, theirs, service)
        assert signature_holds(provider, ours, service)


def signature_holds(provider, request, service):
    fields = dict(part.strip().split("=") for part in request.headers["authorization"].split(" ", 1)[1].split(","))
    signed = {name: request.headers[name] for name in fields["SignedHeaders"].split(";")}
    received = AWSRequest("POST", provider.url + request.target, signed, request.body)
    received.context["timestamp"] = request.headers["x-amz-date"]
    signer = SigV4Auth(Credentials("id", "secret"), service, "eu-west-1")
    to_sign = signer.string_to_sign(received, signer.canonical_request(received))
    return signer.signature(to_sign, received) == fields["Signature"]


@pytest.mark.parametrize("shape", [Mood, TurnTags, CorpusReading, DaySummary])
def test_schemas_equal_the_sdks(shape):
    assert schema_of(shape) == anthropic.transform_schema(shape)


@pytest.mark.parametrize(
    ("model", "extra"),
    [
        ("anthropic.claude-sonnet-4-6", {}),
        ("anthropic.claude-haiku-4-5", {}),
        ("anthropic.claude-sonnet-5", {"tool_choice": {"type": "any"}}),
        ("anthropic.claude-sonnet-5-5", {"thinking": {"type": "disabled"}}),
    ],
)
def test_the_stand_in_refuses_what_bedrock_would(provider, model, extra):
    sdk = anthropic.AnthropicBedrockMantle(
        base_url=provider.url, aws_access_key="id", aws_secret_key="secret", aws_region="eu-west-1"
    )
    with pytest.raises(anthropic.BadRequestError):
        sdk.messages.create(model=model, max_tokens=9, messages=[{"role": "user", "content": "Hello."}], **extra)


@pytest.mark.parametrize("model", ["claude-sonnet-4-6", "eu.anthropic.claude-sonnet-4-6"])
@pytest.mark.parametrize(("caching", "written", "read"), [(True, 6, 2_008), (False, 0, 2_000)])
def test_the_next_turn_reads_the_prompt_and_the_conversation_from_the_cache(provider, model, caching, written, read):
    claude, prompt = client(provider, model, cache_conversations=caching), "Be kind." * 1_000
    provider.reply = whole_prompt

    first = claude.converse("Notes.", HELLO, soon(), stable_system=prompt)
    turns = [*HELLO, Turn("assistant", "Why so long?"), Turn("user", "Work, mostly")]
    second = claude.converse("Notes.", turns, soon(), stable_system=prompt)

    assert first.text == f"{prompt}\n\nNotes.\n\n{HELLO[0].text}"
    assert (first.input_tokens, first.cache_read_tokens) == (2_008, 0)
    assert (second.input_tokens, second.cache_write_tokens, second.cache_read_tokens) == (2_014, written, read)


@pytest.mark.parametrize("on_text", [None, len])
def test_a_reply_that_reaches_its_limit_is_kept_and_marked(provider, on_text):
    provider.fault = lambda request: api_message(json.loads(request.body), "It sounds as", "max_tokens")

    done = client(provider).converse("Hi.", HELLO, soon(), on_text=on_text)

    assert (done.text, done.truncated) == ("It sounds as", True)


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (lambda events: (event for event in events if event["type"] != "message_stop"), Failure.CUT_OFF),
        (lambda events: [*islice(events, 5), {"type": "error", "error": {"type": "overloaded_error"}}], Failure.BUSY),
        (lambda events: (event if event["type"] != "content_block_stop" else 1 / 0 for event in events), "unreachable"),
    ],
)
def test_a_stream_that_does_not_finish_fails_and_is_not_repeated(provider, edit, reason):
    provider.edit_stream = edit

    assert failure_of(lambda: client(provider).converse("Hi.", HELLO, soon(), on_text=len)) == reason
    assert len(provider.requests) == 1


def test_pieces_arrive_at_once_and_a_stalled_stream_ends_by_the_deadline(provider):
    claude, released, pieces = client(provider), threading.Event(), []

    def stall(events):
        yield from islice(events, 4)
        released.wait(30)

    provider.edit_stream = stall
    started = time.monotonic()
    reason = failure_of(lambda: claude.converse("Hi.", HELLO, Deadline.after(1), on_text=pieces.append))
    released.set()

    assert (reason, pieces, time.monotonic() - started < 20) == (Failure.OUT_OF_TIME, ["[st"], True)


def test_a_busy_provider_is_asked_once_more_and_a_redirect_is_not_followed(provider):
    claude = client(provider)
    provider.fault = lambda _: api_error(529, "overloaded_error") if len(provider.requests) == 1 else None
    assert claude.converse("Hi.", HELLO, soon()).text

    provider.fault = lambda _: api_error(307, "moved", {"location": f"{provider.url}/elsewhere"})
    assert failure_of(lambda: claude.converse("Hi.", HELLO, soon())) == Failure.REJECTED
    assert len(provider.requests) == 3
