"""Fifty people write to the sandbox at once while one call to Claude in ten fails. Nothing may go astray."""

import itertools
import json
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from pocketsoc.sandbox.loopback import HttpRequest
from pocketsoc.sandbox.sandbox import Sandbox
from pocketsoc.sandbox.stand_ins.claude import api_error, api_message
from pocketsoc.sandbox.visitor import Visitor
from shared.http.response import Response

MOODS = ("calm", "tired", "glad", "restless", "curious")
THINGS = ("garden", "kitchen", "letter", "weather", "music", "morning", "evening", "meeting", "journey", "window")
TURNS = ("first", "second", "third", "fourth", "fifth", "sixth")
MOST_TRIES = 8


@dataclass
class Visit:
    said: list[str] = field(default_factory=list)
    read_back: list[str] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    retries: int = 0


def echo(text: str) -> str:
    return f"You said: {text}"


def visit(box: Sandbox, mood: str, thing: str) -> Visit:
    """No two people write the same words, and Soc echoes them, so a stray message or reply would show."""
    person, record = Visitor(box), Visit()
    thread = person.new_thread()
    for turn in TURNS:
        body = {"text": f"For the {turn} time I am {mood} about the {thing}.", "onPii": "abstract"}
        started = time.monotonic()
        for _ in range(MOST_TRIES):
            response = person.request("POST", f"/v1/threads/{thread}/messages", body, {"idempotency-key": turn})
            if response.status_code != 503:
                break
            record.retries += 1
        response.raise_for_status()
        record.seconds.append(time.monotonic() - started)
        record.said += [str(body["text"]), echo(body["text"])]
    record.read_back = [message["text"] for message in person.messages(thread)]
    return record


def main() -> None:
    calls = itertools.count(1)

    def one_in_ten(request: HttpRequest) -> Response | None:
        match next(calls) % 20:
            case 0:
                return api_error(529, "overloaded_error")
            case 10:
                return api_message(json.loads(request.body), "", "max_tokens")  # With any text, it would be kept.
        return None

    people = list(itertools.product(MOODS, THINGS))
    with Sandbox() as box, ThreadPoolExecutor(len(people)) as pool:
        box.claude.reply = lambda body: echo(body["messages"][-1]["content"])
        box.claude.fault = one_in_ten
        started = time.monotonic()
        visits = list(pool.map(lambda person: visit(box, *person), people))
        elapsed = time.monotonic() - started

    seconds = [each for record in visits for each in record.seconds]
    lost = sum(len(set(record.said) - set(record.read_back)) for record in visits)
    doubled = sum(len(record.read_back) - len(set(record.read_back)) for record in visits)
    stray = sum(len(set(record.read_back) - set(record.said)) for record in visits)
    total_calls, retries = next(calls) - 1, sum(record.retries for record in visits)
    print(
        f"{len(people)} people, {len(seconds)} messages in {elapsed:.0f} s (median {statistics.median(seconds):.1f} s)"
    )
    print(f"{total_calls // 10} of {total_calls} calls to Claude failed; the clients retried {retries} times")
    print(f"lost {lost}, doubled {doubled}, another person's {stray}")
    if any(record.said != record.read_back for record in visits):
        raise SystemExit("some thread did not read back as it was written")


if __name__ == "__main__":
    main()
