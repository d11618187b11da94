"""What the engine promises, through both `protect` and the proxy."""

import hashlib
import json

import anthropic
import pytest

import pocketsoc
from shared.pii.spans import EntityType, Span
from shared.scrub.engine.engine import Engine
from shared.scrub.engine.opaque_ids import find_ids
from shared.scrub.engine.scanner import Scanner
from shared.scrub.quantities import read_date, read_number
from tests.pocketsoc.library.protection.support import text, tool_result, tool_use, user
from tests.pocketsoc.library.proxy.clients import Messages

IDS = {
    "uuid": "3f2b8c1e-9d4a-4e7b-a6c5-0f1e2d3c4b5a",
    "_id": "j57a8k2m9xq4w1e6r3t5y7u0i2o4p6s8",
    "entry": "k97d1f3g5h7j9k2m4n6p8q0r1s3t5v7w",
    "nextPageToken": "eyJvZmZzZXQiOjIwLCJ1IjoiYSJ9==",
    "continueCursor": '{"pk":"Ines","sk":3}',
    "createdAt": "2024-03-03T10:15:00.120Z",
    "slug": "INES-birthday",
    "_creationTime": 1709460900120.5,
    "id": 4155550142,
}


@pytest.fixture(params=["protect", "proxy"])
def api(request, proxy, upstream):
    api = Messages(proxy)
    if request.param == "protect":
        api.client = pocketsoc.protect(api.client.with_options(base_url=f"{upstream.url}/anthropic"), known=["Ines"])
    return api


def hand_back(body):
    return [tool_use(json.loads(body["messages"][-1]["content"][0]["content"]))]


def test_opaque_ids_come_back_exactly_but_a_secret_does_not(api, upstream):
    upstream.script = hand_back
    schema = {"type": "object", "properties": {"id": {"type": "integer"}, "_creationTime": {"type": "number"}}}
    listed = json.dumps({**IDS, "password": "tulip9!x"})
    for api.streamed in (False, True):
        assert api.ask([user("Ines"), api.result(listed)], tool=schema).calls == [{**IDS, "password": "[REDACTED]"}]
    assert "ines" not in upstream.everything.lower()


@pytest.mark.parametrize("kind", [EntityType.SECRET, EntityType.DATE, EntityType.PERSON])
@pytest.mark.parametrize("part", [slice(None), slice(2, 6)], ids=["whole", "part"])
def test_opaque_ids_come_back_whatever_the_detector_says(kind, part):
    class Suspicious(Scanner):
        def scan(self, fields):
            found = [[(t.find(str(v)), len(str(v))) for v in IDS.values() if str(v) in t] for _, t in fields]
            return [[Span(at + part.indices(n)[0], at + part.indices(n)[1], kind) for at, n in each] for each in found]

    prose = f"1. Monday (id: {IDS['slug']}), see {IDS['uuid']}"
    quoted = f"Open {IDS['entry']}."
    content = [
        tool_result(json.dumps({name: str(each) for name, each in IDS.items()})),
        tool_result(prose),
        text(quoted),
    ]
    protected = Engine(Suspicious(None)).protect({"messages": [user(content)]})
    keyed, listed, said = protected.body["messages"][0]["content"]
    reply = {"content": [tool_use([json.loads(keyed["content"]), listed["content"], said["text"]])]}

    assert [each for each in IDS.values() if str(each) in json.dumps(protected.body)] == []
    restored = protected.restorer.message(reply)["content"][0]["input"]
    assert restored == [{name: str(each) for name, each in IDS.items()}, prose, quoted]


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("", "Paid from IS140159260076545510730339"),
        ("", "Tax ID: 612-37-8054"),
        ("national_id", "612-37-8054"),
        ("apiKey", IDS["uuid"]),
        ("next", "Maria"),
        ("", "id: maria.lopez@example.com"),
    ],
)
def test_what_is_no_opaque_id(key, value):
    assert find_ids(key, value) == []


def test_a_schema_is_left_alone_until_a_token_could_fill_it_and_an_unreadable_value_stays_text(api, upstream):
    day = {"type": "string", "format": "date"}
    schema = {"type": "object", "properties": {"day": day, "at": {"type": "string", "format": "date-time"}}}
    api.ask("Ring Ines.", tool=schema)
    upstream.script = lambda _: [tool_use({"day": "[DATE_1]", "at": "[DATE_2]T15:00:00Z"})]
    reply = api.ask("It moved from March 3rd to 14 April 2027.", tool=schema)
    api.ask([*reply.history, api.result("Saved.")], tool=schema)

    assert upstream.received[0]["tools"][0]["input_schema"] == schema
    assert reply.calls == [{"day": "March 3rd", "at": "2027-04-14T15:00:00Z"}]
    assert "2027" not in json.dumps(upstream.received)


@pytest.mark.parametrize(
    ("read", "value", "expected"),
    [
        (read_number, "Thirty-four", 34),
        (read_number, "sixteen", 16),
        (read_number, "forty grand", 40_000),
        (read_number, "two hundred quid", 200),
        (read_number, "1.234,56 €", 1234.56),
        (read_number, "two hundred and ten", None),
        (read_number, "mid-thirties", None),
        (read_date, "Sept. 14th, 1987", "1987-09-14"),
        (read_date, "25/12/2023", "2023-12-25"),
        (read_date, "2024/03/04", "2024-03-04"),
        (read_date, "03/04/2024", None),
        (read_date, "March 2024", None),
        (read_date, "30 February 2024", None),
    ],
)
def test_a_value_is_converted_only_when_it_is_certain(read, value, expected):
    assert read(value) == expected


def test_a_history_that_scrubbing_changed_does_not_strand_a_chat_on_its_thinking(api, upstream):
    def signature(messages):
        return hashlib.sha256(json.dumps(messages).encode()).hexdigest()

    def check_signatures(_handler, body):
        for index, message in enumerate(body["messages"]):
            first = message["content"][0]
            if isinstance(first, dict) and first.get("signature") not in (None, signature(body["messages"][:index])):
                cause = "Invalid `signature` in `thinking` block. The block is bound to a different conversation."
                error = {"type": "invalid_request_error", "message": f"messages.{index}.content.0: {cause}"}
                return 400, {"type": "error", "error": error}
        return None

    upstream.intercept = check_signatures
    upstream.script = lambda b: [
        {"type": "thinking", "thinking": "Hm", "signature": signature(b["messages"])},
        text("Go on."),
    ]
    for api.streamed in (False, True):
        upstream.received.clear()
        first = api.ask("I keep typing tulip9 everywhere.")
        second = api.ask([*first.history, user("It is tiring.")])
        assert len(upstream.received) == 2
        assert api.ask([*second.history, user("My password is tulip9")]).text == "Go on."
        assert ['"thinking"' in json.dumps(body) for body in upstream.received] == [False, True, True, False]


def test_any_other_400_is_not_retried(api, upstream):
    upstream.intercept = lambda *_: (400, {"type": "error", "error": {"message": "max_tokens is too large"}})
    thinking = {"type": "thinking", "thinking": "Hm", "signature": "c2ln"}
    with pytest.raises(anthropic.BadRequestError, match="max_tokens"):
        api.ask([user("Hi"), {"role": "assistant", "content": [thinking, text("Hello")]}, user("Well?")])
    assert len(upstream.received) == 1
