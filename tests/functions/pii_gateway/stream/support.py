import json
import threading
from contextlib import contextmanager
from itertools import islice

import anthropic

MODEL = "claude-sonnet-4-6"


def streaming(person, path, body, key=None, base="/stream"):
    headers = {"authorization": f"Bearer {person.token}", **({"idempotency-key": key} if key else {})}
    return person.http.stream("POST", base + path, json=body, headers=headers)


def events_in(response):
    assert response.headers["content-type"].startswith("text/event-stream"), response.read()
    lines = filter(None, response.iter_lines())
    for name in lines:
        yield name.removeprefix("event: "), json.loads(next(lines).removeprefix("data: "))


def streamed(person, path, body, key=None, base="/stream"):
    """The pieces, and the last event's name and data."""
    with streaming(person, path, body, key, base) as response:
        *deltas, (name, data) = events_in(response)
    assert {kind for kind, _ in deltas} <= {"delta"}
    return [delta["text"] for _, delta in deltas], name, data


def sdk_for(person, url=None, **options):
    return anthropic.Anthropic(base_url=url or f"{person.box.url}/stream", api_key=person.token, **options)


@contextmanager
def paused(box, after=30):
    """Claude stops after this many events until the block ends. It yields whether Claude is still waiting."""
    go_on, finished = threading.Event(), threading.Event()

    def pause(events):
        yield from islice(events, after)
        go_on.wait(30)
        finished.set()
        yield from events

    box.claude.edit_stream = pause
    try:
        yield lambda: not finished.is_set()
    finally:
        go_on.set()
