"""The deployed web server, in front of the sandbox's streaming function."""

import socket
import threading
import time

import pytest
import uvicorn

from functions.pii_gateway.stream.server import ServerSettings, application
from tests.functions.pii_gateway.stream.support import MODEL, events_in, paused, sdk_for, streaming
from tests.functions.pii_gateway.support import CLEAN
from tests.support import refusal

ORIGIN = "https://app.example.com"


@pytest.fixture(scope="module")
def url(_running_box):
    function = _running_box.functions["stream"]
    app = application(lambda event, _: function.call(event), ServerSettings(origins=ORIGIN))
    server = uvicorn.Server(uvicorn.Config(app, interface="asgi3", lifespan="off", ws="none", log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        (thread := threading.Thread(target=server.run, args=([listener],))).start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        server.should_exit = True
        thread.join()


def test_it_sends_each_piece_at_once_and_forbids_caching(box, person, url):
    path = f"/v1/threads/{person.new_thread()}/messages"
    box.claude.reply = lambda _: "That sounds heavy. " * 12

    with paused(box) as still_writing, streaming(person, path, {"text": CLEAN}, base=url) as response:
        assert (next(events_in(response))[0], still_writing()) == ("delta", True)
        assert response.headers["cache-control"] == "no-store"


def test_a_caller_who_hangs_up_on_the_messages_api_ends_the_call_to_claude(box, person, url):
    ended = threading.Event()

    def endless(events):
        try:
            yield next(events)
            for _ in range(3_000):
                time.sleep(0.01)
                yield {"type": "ping"}
        except GeneratorExit:
            ended.set()

    box.claude.edit_stream = endless
    asked = {"model": MODEL, "max_tokens": 99, "messages": [{"role": "user", "content": CLEAN}]}
    with sdk_for(person, url).messages.create(**asked, stream=True) as stream:
        next(stream)

    assert ended.wait(25)


def test_the_adapters_readiness_check_and_bad_requests_get_a_refusal(person, url):
    assert refusal(person.http.get(url)) == (404, "no_such_route")
    assert refusal(person.http.post(f"{url}/v1/cards/confirm", content=bytes(2**21))) == (413, "body_too_large")


@pytest.mark.parametrize(("origin", "allowed"), [(ORIGIN, ORIGIN), ("https://other.example.com", None)])
def test_only_the_deployments_origins_may_call_from_a_browser(person, url, origin, allowed):
    asks = {"access-control-request-method": "POST", "access-control-request-headers": "x-api-key,x-stainless-os"}

    preflight = person.http.options(f"{url}/v1/messages", headers={"origin": origin, **asks})
    answer = person.http.post(f"{url}/v1/messages", headers={"origin": origin})

    assert [each.headers.get("access-control-allow-origin") for each in (preflight, answer)] == [allowed] * 2
    assert preflight.is_success == bool(allowed)
