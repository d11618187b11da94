import os
import re
import signal
import subprocess
import sys

import httpx
import psutil
import pytest

from pocketsoc.cli import main
from pocketsoc.sandbox.loopback import LoopbackServer, json_response
from pocketsoc.sandbox.stand_ins.claude import ClaudeStandIn
from pocketsoc.sandbox.visitor import Visitor
from shared.core.runtime import InvocationFailed
from tests.support import at_once, refusal


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "SIGTERM"])
@pytest.mark.slow
def test_serve_ignores_the_environments_aws_and_leaves_nothing_behind(stop):
    reached = []
    elsewhere = LoopbackServer(lambda request: reached.append(request) or json_response({}))
    hostile = {
        "AWS_PROFILE": "production",
        "AWS_ENDPOINT_URL": elsewhere.url,
        "HTTP_PROXY": elsewhere.url,
        "no_proxy": "",
    }
    env = {name: value for name, value in os.environ.items() if not name.startswith("ANTHROPIC")} | hostile
    command = [sys.executable, "-m", "pocketsoc", "serve", "--port", "0"]
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
        try:
            url = re.search(r"ready at (\S+)", server.stdout.readline())[1]
            clerk = httpx.post(f"{url}/sandbox/sign-in").json()["clerkToken"]
            session = httpx.post(f"{url}/bridge/v1/session", headers={"authorization": f"Bearer {clerk}"}).json()
            made = httpx.post(f"{url}/app/v1/threads", headers={"authorization": f"Bearer {session['token']}"})
            children = psutil.Process(server.pid).children(recursive=True)
        finally:
            server.send_signal(stop)
            _, said = server.communicate(timeout=60)
    elsewhere.close()

    assert (made.status_code, server.returncode, reached) == (201, 0, [])
    assert "data is gone" in said
    assert children
    assert not [child for child in children if child.is_running() and child.status() != psutil.STATUS_ZOMBIE]


def test_a_port_in_use_is_named(box, capsys, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    assert main(["serve", "--port", box.url.rpartition(":")[2]]) == 2
    assert "cannot listen on port" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"host": "rebound.example"}, "foreign_host"),
        ({"origin": "https://elsewhere.example"}, "foreign_origin"),
        ({"origin": "null"}, "foreign_origin"),
        ({"origin": "http://127.0.0.1:1"}, "foreign_origin"),
    ],
)
def test_foreign_hosts_and_origins_are_refused(person, headers, code):
    assert refusal(person.http.get("/sandbox/xray", headers=headers)) == (403, code)


def test_an_allowed_origin_reaches_the_apis_but_not_the_xray(box, person, monkeypatch):
    guest = {"origin": "http://localhost:3000"}
    monkeypatch.setattr(box.door, "guests", [guest["origin"]])

    asked = [person.request(method, "/v1/threads", headers=guest) for method in ("OPTIONS", "POST")]

    assert [response.status_code for response in asked] == [204, 201]
    assert {response.headers["access-control-allow-origin"] for response in asked} == {guest["origin"]}
    assert refusal(person.http.get("/sandbox/xray", headers=guest)) == (403, "foreign_origin")


def test_simultaneous_people_each_get_their_own(box):
    def visit(_):
        person = Visitor(box)
        thread = person.new_thread()
        return [each["id"] for each in person.everything("/v1/threads")] == [thread]

    assert all(at_once(16, visit))


def test_an_answer_that_lambda_would_refuse_fails_here_too(box):
    function = box.add_function("wordy", box.app, lambda _: lambda *_: "a" * 6_300_000, {})

    with pytest.raises(InvocationFailed, match="ResponseSizeTooLarge"):
        function.invoke({})


def test_the_controls_refuse_what_they_cannot_do(person):
    assert refusal(person.http.post("/sandbox/jobs/nothing")) == (404, "no_such_job")
    assert refusal(person.http.post("/sandbox/clock", json={"advanceDays": -1})) == (422, "invalid_request")
    assert refusal(person.http.get("/app/v1/nothing")) == (404, "no_such_route")


def test_with_a_key_claude_is_relayed_to_and_the_key_stays_out_of_the_xray():
    anthropic = ClaudeStandIn()
    anthropic.reply = lambda _: "From the far side."
    relay = ClaudeStandIn("sk-ant-test", anthropic.url)
    asked = {"model": "m", "max_tokens": 9, "messages": [{"role": "user", "content": "Hello"}]}

    reply = httpx.post(f"{relay.url}/v1/messages", json=asked, headers={"anthropic-version": "2026-10-21"}).json()
    anthropic.close()
    relay.close()

    assert reply["content"][0]["text"] == "From the far side."
    assert anthropic.requests[0].headers["x-api-key"] == "sk-ant-test"
    assert "sk-ant-test" not in repr(relay.received())
