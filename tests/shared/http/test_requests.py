"""Limits and malformed input, which every route of both APIs handles in one place."""

import json
import re
from pathlib import Path

import pytest

from pocketsoc.sandbox.visitor import Visitor
from shared.core import limits
from shared.core.deadline import Deadline
from shared.core.models import Paging
from shared.http.request import Request
from tests.support import refusal

SECRET = "Zephyrine"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (json.dumps({"text": "a" * 50_001}), (413, "text_too_long")),
        (json.dumps({"text": "a", "documents": ["a" * 50_000] * 4}), (413, "scan_too_large")),
        (" " * (limits.BODY_BYTES + 1), (413, "body_too_large")),
        (" " * 11_000_000, (413, "body_too_large")),
        ("[" * 33 + "]" * 33, (422, "json_too_deep")),
        ("[" * 100_000, (422, "json_too_deep")),
        ("[" * 32 + "]" * 32, (422, "invalid_request")),
        (f'{{"text": "{SECRET} \\ud800"}}', (422, "invalid_character")),
        (f'{{"text": "{SECRET} \\u0000"}}', (422, "invalid_character")),
        (f'{{"text": "a", "{SECRET}\\udfff": 1}}', (422, "invalid_character")),
        (f'{{"text": "{SECRET} é"}}'.encode("latin-1"), (400, "invalid_encoding")),
        (f'{{"text": "{SECRET}', (400, "invalid_json")),
        ('{"text": NaN}', (400, "invalid_json")),
        ('{"text": ' + "9" * 5_000 + "}", (400, "invalid_json")),
        (f'{{"text": "a", "{SECRET}": 1}}', (422, "invalid_request")),
        (f'{{"text": ["{SECRET}"]}}', (422, "invalid_request")),
        (f'{{"text": "a", "threadId": "{SECRET}#"}}', (422, "invalid_request")),
        ('{"text": " \\n"}', (422, "invalid_request")),
        ("", (422, "invalid_request")),
    ],
    ids=lambda value: value[1] if isinstance(value, tuple) else "",
)
def test_bad_input_is_refused_by_name_and_never_repeated(box, person, body, expected):
    response = person.request("POST", "/v1/roots", content=body)

    assert refusal(response) == expected
    assert SECRET not in response.text + "".join(box.logs.lines)
    assert box.claude.requests == []


def test_a_text_at_the_limit_is_stored_whole(person):
    text = "𠮷" * limits.TEXT_CHARACTERS  # Four bytes each.

    assert person.say(person.new_thread(), text)["message"]["text"] == text


@pytest.mark.parametrize(
    ("field", "detail"),
    [
        ("onPii", "the field `onPii`, which this route does not take"),
        ("maxTokens", "the field `maxTokens`, which this route does not take"),
        ("keep_words", "the field `keep_words`, which this route does not take (is it meant to be `keepWords`?)"),
        ("keepWrods", "a field that this route does not take (is it meant to be `keepWords`?)"),
        ("zephyrine", "a field that this route does not take"),
        ("textToZephyrine", "a field that this route does not take"),
    ],
)
def test_an_unknown_field_is_named_where_that_repeats_nothing_personal(person, field, detail):
    assert person.request("POST", "/v1/threads", {field: 1}).json()["detail"] == f"request: has {detail}"


def test_a_refusal_names_its_limit_or_field(person):
    assert "50,000 characters" in person.request("POST", "/v1/roots", {"text": "a" * 50_001}).json()["detail"]
    assert person.request("POST", "/v1/threads", {"type": "x"}).json()["detail"].startswith("type: ")


@pytest.mark.parametrize("path", ["/v1/threads/a%23b", "/v1/threads/%00", "/v1/threads/" + "a" * 3_000])
def test_an_odd_id_is_not_found(person, path):
    assert refusal(person.request("GET", path)) == (404, "not_found")


@pytest.mark.parametrize("query", ["limit=0", "limit=101", "limit=x", "cursor=%23", "other=1"])
def test_bad_paging_is_refused(person, query):
    assert refusal(person.request("GET", f"/v1/threads?{query}")) == (422, "invalid_request")


def test_the_app_takes_only_the_bridges_current_token(box, person):
    def get(token):
        return refusal(person.http.get("/app/v1/threads", headers={"authorization": f"Bearer {token}".strip()}))

    assert get("") == (401, "missing_token")
    assert get(person.clerk_token) == get(person.token[:-4] + "AAAA") == get("x") == (401, "invalid_token")
    box.advance(minutes=11)
    assert get(person.token) == (401, "token_expired")


def test_each_person_has_their_own_rate(new_box):
    box = new_box(REQUESTS_PER_MINUTE="3")
    person, other = Visitor(box), Visitor(box)

    for _ in range(2):
        responses = [person.request("GET", "/v1/threads") for _ in range(4)]
        assert [response.status_code for response in responses] == [200, 200, 200, 429]
        assert "3 requests a minute" in responses[-1].json()["detail"]
        assert other.request("GET", "/v1/threads").status_code == 200
        box.advance(seconds=int(responses[-1].headers["retry-after"]))


def test_the_docs_list_every_limit():
    page = (Path(__file__).parents[3] / "docs/api.md").read_text()
    documented = dict(re.findall(r"^\| `([A-Z_]+)` \| ([\d,]+) \|", page, re.MULTILINE))

    assert documented == {name: f"{value:,}" for name, value in vars(limits).items() if name.isupper()}


def test_an_empty_query_value_is_none_given():
    request = Request("GET /v1/threads", Deadline.after(1), query={"cursor": "", "limit": ""})

    assert request.parse_query(Paging) == Paging()
