"""The proxy as an HTTP server: refusals, errors, headers, hang-ups and the command."""

import json
import logging
import re
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx2
import pytest

from pocketsoc.cli import main
from shared.core import limits
from shared.pii.detector import Detector
from tests.pocketsoc.library.protection.support import user
from tests.pocketsoc.library.proxy.clients import Chat, Messages
from tests.pocketsoc.library.proxy.conftest import upstream_flags

CHAT, MESSAGES, RESPONSES = "/v1/chat/completions", "/v1/messages", "/v1/responses"


@pytest.fixture(scope="module")
def http(proxy):
    with httpx2.Client(base_url=proxy, trust_env=False) as client:
        yield client


@pytest.mark.parametrize(
    ("path", "body", "status", "cause"),
    [
        (MESSAGES, {"messages": [user([{"type": "image"}])]}, 400, "--allow-unscanned image"),
        (MESSAGES, {"messages": [], "thread": {"type": "create"}}, 400, "whole history"),
        (CHAT, {"messages": [user([{"type": "image_url"}])]}, 400, "--allow-unscanned image_url"),
        (CHAT, {"messages": [], "Ines": "Ines"}, 400, "unknown request field"),
        (CHAT, {"messages": "Ines"}, 400, "malformed"),
        (CHAT, {"messages": [], "web_search_options": {"user_location": {"city": "Ines"}}}, 400, "user_location"),
        (RESPONSES, {"input": [user([{"type": "input_file"}])]}, 400, "input_file"),
        (RESPONSES, {"input": [{"type": "Ines"}]}, 400, "unknown input item"),
        (RESPONSES, {"input": "Ines", "tools": [{"type": "mcp"}]}, 400, "mcp"),
        (RESPONSES, {"input": "Ines", "previous_response_id": "resp_1"}, 400, "whole history"),
        (RESPONSES, {"input": "Ines", "background": True}, 400, "background"),
        (RESPONSES, {"input": "x" * (limits.SCAN_CHARACTERS + 1)}, 413, "200,000 characters"),
        (RESPONSES, {"model": "x" * limits.BODY_BYTES}, 413, "1,048,576 bytes"),
        (RESPONSES, {"input": json.loads("[" * 40 + "]" * 40)}, 400, "32 deep"),
        (CHAT, ["Ines"], 400, "one JSON object"),
        ("/v1/embeddings", {"input": "Ines"}, 404, "serves POST"),
        ("/v1/messages/batches", {"requests": ["Ines"]}, 404, "serves POST"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_sends_nothing_and_has_the_vendors_shape(http, upstream, path, body, status, cause):
    response = http.post(path, json=body)
    assert (response.status_code, upstream.received) == (status, [])
    assert cause in response.json()["error"]["message"]
    assert response.json().get("type") == ("error" if path.startswith(MESSAGES) else None)
    assert "Ines" not in response.text


def test_a_failing_scan_lets_nothing_through(http, upstream, monkeypatch, caplog):
    monkeypatch.setattr(Detector, "scan_many", lambda _, texts: int(texts[0]))
    response = http.post(RESPONSES, json={"input": "Ravindra knows about the relapse."})
    assert (response.status_code, response.json()["error"]["code"], upstream.received) == (500, "scan_failed", [])
    assert "Ravindra" not in response.text + caplog.text


def test_only_loopback_names_are_answered(http, upstream):
    assert http.post(RESPONSES, json={"input": "Hi"}, headers={"host": "shop.example"}).status_code == 403
    assert http.post(RESPONSES, json={"input": "Hi"}, headers={"host": "localhost:1"}).status_code == 200


def test_the_key_is_forwarded_and_nothing_else_about_the_caller(http, upstream, caplog):
    caplog.set_level(logging.INFO, "pocketsoc")
    headers = {"authorization": "Bearer key-1", "cookie": "u=Ines", "x-forwarded-for": "192.0.2.7", "x-user": "Ines"}
    response = http.post(RESPONSES, json={"input": "Ines"}, headers=headers)
    http.post(RESPONSES, json={"input": "Ines"})

    assert [each.get("authorization") for each in upstream.headers] == ["Bearer key-1", None]
    assert not re.search(r"Ines|192\.0|cookie", upstream.everything)
    assert (response.headers["x-ratelimit-remaining-requests"], "set-cookie" in response.headers) == ("41", False)
    assert caplog.messages == ["openai answered 200; hidden: {'PERSON': 1}"] * 2


def test_models_are_listed_by_the_callers_vendor(proxy, http):
    assert Messages(proxy).client.models.list(limit=1).data[0].id == "/anthropic/v1/models?limit=1"
    assert Chat(proxy).client.models.list(extra_query={"who": "Ines"}).data[0].id == "/openai/v1/models"
    assert http.get("/v1/models/%2E%2E").status_code == http.get(CHAT).status_code == 404


def test_an_upstreams_error_passes_through(api, upstream):
    body = {"type": "error", "error": {"type": "rate_limit_error", "message": "Slow down"}}
    upstream.intercept = lambda *_: (429, body, {"retry-after": "7"})
    with pytest.raises(api.sdk.RateLimitError) as error:
        api.ask("Ines")
    assert (error.value.response.json(), error.value.response.headers["retry-after"]) == (body, "7")


def test_a_redirect_is_neither_followed_nor_passed_on(proxy, upstream):
    upstream.intercept = lambda *_: (307, {}, {"location": f"{upstream.url}/openai{CHAT}"})
    with pytest.raises(Chat.sdk.InternalServerError, match="redirects"):
        Chat(proxy).ask("Ines")
    assert (len(upstream.received), "Ines" in upstream.everything) == (1, False)


def test_an_upstream_that_is_down_gives_502(new_proxy):
    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        url = new_proxy("--openai-url", f"http://127.0.0.1:{unlistening.getsockname()[1]}")
        with pytest.raises(Chat.sdk.InternalServerError, match=r"502.*ConnectError"):
            Chat(url).ask("Hi")


def test_a_stream_that_is_cut_raises_in_the_sdk(_api, upstream):  # noqa: PT019
    upstream.edit_events = lambda _, events: events[:5]
    _api.streamed = True
    with pytest.raises(_api.sdk.APIError, match="ended before"):
        _api.ask("Ines is late again.")


@pytest.mark.parametrize("when", ["waiting", "streaming"])
def test_a_client_that_hangs_up_cancels_the_upstream_call(proxy, upstream, when):
    reached, closed = threading.Event(), threading.Event()

    def stall(handler):
        handler.connection.settimeout(20)
        reached.set()
        if handler.connection.recv(1) == b"":
            closed.set()

    def stall_midway(handler, events):
        yield from events[:3]
        stall(handler)

    upstream.edit_events = stall_midway if when == "streaming" else lambda *_: []
    upstream.intercept = lambda handler, _: stall(handler) if when == "waiting" else None
    body = json.dumps({"messages": [user("Hello there")], "stream": True})
    with socket.create_connection(("127.0.0.1", httpx2.URL(proxy).port), timeout=20) as client:
        client.sendall(f"POST {CHAT} HTTP/1.1\r\nhost: localhost\r\ncontent-length: {len(body)}\r\n\r\n{body}".encode())
        assert reached.wait(20)
        while when == "streaming" and b'"content": "He"' not in client.recv(4096):
            pass  # text arrives while the upstream is still writing
    assert closed.wait(20)


def test_fifty_streams_at_once_are_not_crossed(proxy, upstream):
    everyone, api = threading.Barrier(50, timeout=60), Chat(proxy)

    def meet_inside_a_token(_, events):
        yield from events[:2]
        everyone.wait()
        yield from events[2:]

    upstream.edit_events, upstream.chunk_size, api.streamed = meet_inside_a_token, 5, True
    emails = [f"person{number}@example.com" for number in range(50)]
    with ThreadPoolExecutor(50) as pool:
        assert [reply.text for reply in pool.map(api.ask, emails)] == emails


def test_the_command_says_when_it_is_ready_and_logs_counts_only(upstream):
    flags = ["--port", "0", *upstream_flags(upstream), "--known", "Ines", "--bucket", "amount", "--keep", "EMAIL"]
    command = [sys.executable, "-m", "pocketsoc", "proxy", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            url = re.search(r"ready at (http://127\.0\.0\.1:\d+)", process.stdout.readline())[1]
            assert Messages(url).ask("Ines owes $4,800 to a@example.com").text == "Ines owes about $5K to a@example.com"
        finally:
            process.terminate()
        assert process.stderr.read().split(" ", 2)[2] == "anthropic answered 200; hidden: {'PERSON': 1, 'AMOUNT': 1}\n"
    assert "key-of-the-caller" in json.dumps(upstream.headers)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--keep", "SECRET"], "keep takes"), (["--trust", "all"], "trust takes"), (["--known", " "], "blank")],
)
def test_a_wrong_flag_names_its_cause(upstream, capsys, flags, cause):
    assert main(["proxy", "--port", "0", *upstream_flags(upstream), *flags]) == 2
    assert cause in capsys.readouterr().err


def test_a_port_in_use_is_named(upstream, capsys):
    assert main(["proxy", "--port", str(upstream.server_port), *upstream_flags(upstream)]) == 2
    assert "already in use" in capsys.readouterr().err
