"""API Gateway decodes a body by its declared type. Nothing that it has damaged may be stored."""

import json

import pytest

from tests.support import refusal

NOTE = "Zoë's café, 5 €\r\n"


def upload(person, content, content_type):
    path = f"/v1/threads/{person.new_thread()}/attachments"
    return path, person.request("POST", path, content=content, headers={"content-type": content_type})


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
@pytest.mark.parametrize("content_type", ["text/plain", "Text/CSV; charset=windows-1252", "application/xml"])
def test_text_in_another_encoding_is_refused_with_the_cure(person, encoding, content_type):
    path, response = upload(person, NOTE.encode(encoding), content_type)

    assert refusal(response) == (400, "invalid_encoding")
    assert "application/octet-stream" in response.json()["detail"]
    assert person.everything(path) == []


@pytest.mark.parametrize(
    ("content", "content_type"),
    [
        (NOTE.encode("cp1252"), "application/octet-stream"),
        (NOTE.encode("utf-8-sig"), "text/plain"),
        ("It had a \ufffd in it already.".encode(), "text/plain"),
    ],
)
def test_what_is_accepted_comes_back_byte_for_byte(person, content, content_type):
    path, response = upload(person, content, content_type)

    assert person.request("GET", f"{path}/{response.json()['id']}").content == content


def test_json_in_another_encoding_is_refused_too(person):
    body = json.dumps({"text": NOTE}, ensure_ascii=False).encode("cp1252")

    response = person.request("POST", "/v1/roots", content=body, headers={"content-type": "application/json"})

    assert refusal(response) == (400, "invalid_encoding")
