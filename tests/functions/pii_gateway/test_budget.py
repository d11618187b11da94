import json
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path

import anthropic
import pytest

from functions.pii_gateway.budget import Budget
from pocketsoc.sandbox.sandbox import Sandbox
from pocketsoc.sandbox.stand_ins.claude import api_error
from pocketsoc.sandbox.visitor import Visitor
from shared.services.metering import BudgetExhausted, total_tokens
from tests.functions.pii_gateway.stream.support import MODEL, paused, sdk_for, streamed, streaming
from tests.functions.pii_gateway.support import CLEAN, FLAGGED, only_for, overloaded, post, texts
from tests.support import at_once, refusal, store_of, vault_of

LIMIT = 5_000
ASKED = {"model": MODEL, "max_tokens": 8_000, "messages": [{"role": "user", "content": CLEAN}]}


@pytest.fixture(scope="module")
def _running_box():
    with Sandbox({"POCKETSOC_DAILY_TOKENS": f"Free = {LIMIT}, pro=0"}) as box:
        box.advance(days=1, hours=-box.now().hour)  # Far from the next midnight.
        yield box


def used(person):
    return vault_of(person).account.tokens_used


def billed(box):
    return sum(map(total_tokens, box.claude.usage))


def use_up(person, thread, key=None):
    person.box.claude.next_replies.append("Go on. " * (LIMIT * 4 // 7))
    return post(person, thread, CLEAN, key).raise_for_status().json()


def test_every_call_that_a_person_causes_is_counted(box, person, thread):
    person.say(thread, CLEAN)
    streamed(person, f"/v1/threads/{thread}/messages", {"text": CLEAN})
    person.say(person.new_thread("solo"), CLEAN)
    person.call("POST", "/v1/cards/suggest", {"token": person.say(thread, FLAGGED)["card"]["token"]})
    person.call("POST", "/v1/scrub", {"texts": [CLEAN]})
    person.consent("B")
    person.call("POST", f"/v1/threads/{thread}/complete")

    assert 0 < used(person) == billed(box)


def test_a_spent_budget_refuses_replies_until_midnight_and_says_so(box, person, other, thread):
    last = use_up(person, thread, "last")
    box.claude.requests.clear()

    response = post(person, thread, "I want to kill myself.")

    renews = datetime.fromisoformat(response.json()["renewsAt"])
    assert (*refusal(response), response.json()["crisis"]) == (429, "budget_exhausted", True)
    assert (renews.date(), renews.hour, renews.minute) == (box.now().date() + timedelta(1), 0, 0)
    assert abs(int(response.headers["retry-after"]) - (renews - box.now()).total_seconds()) < 60
    with streaming(person, f"/v1/threads/{thread}/messages", {"text": CLEAN}) as stream:
        assert stream.status_code == 429
    assert refusal(person.request("POST", f"/v1/threads/{thread}/complete")) == (429, "budget_exhausted")
    assert (post(person, thread, CLEAN, "last").json()["reply"], box.claude.requests) == (last["reply"], [])
    assert other.say(other.new_thread(), CLEAN)["status"] == "answered"

    box.advance(days=1)
    box.claude.usage.clear()
    assert (person.say(thread, CLEAN)["status"], used(person)) == ("answered", billed(box))


def test_writing_goes_on_without_a_budget_and_haiku_stops_only_at_twice_the_limit(box, person, thread):
    use_up(person, thread)
    long_entry = "It was a quiet day. " * (LIMIT // 5)

    screened = [person.say(thread, text, reply=False)["message"]["preScreened"] for text in (long_entry, CLEAN)]

    assert (screened, texts(person, thread)[-1]) == ([True, False], CLEAN)
    assert refusal(person.request("POST", "/v1/roots", {"text": CLEAN})) == (429, "budget_exhausted")


def test_a_plan_that_is_not_named_has_no_limit(person, thread):
    use_up(person, thread)
    person.subscribe()

    assert person.say(thread, CLEAN)["status"] == "answered"


def test_a_warm_turn_makes_no_more_calls_than_without_a_budget(box, person, other):
    def calls_of_a_turn(who):
        who.say(thread := who.new_thread(), CLEAN)
        box.aws_watchers[:] = [(calls := []).append]
        who.say(thread, CLEAN)
        box.aws_watchers.clear()
        return [call.operation for call in calls if call.service == "dynamodb"]

    other.subscribe()

    assert calls_of_a_turn(person) == calls_of_a_turn(other)
    assert (used(person) > 0, used(other)) == (True, None)


def test_simultaneous_turns_lose_neither_tokens_nor_requests(box, person):
    threads = [person.new_thread() for _ in range(4)]
    before = vault_of(person).account.requests

    at_once(4, lambda number: person.say(threads[number], CLEAN))

    assert (used(person), vault_of(person).account.requests - before) == (billed(box), 4)


def test_a_failed_reply_costs_only_its_scan(box, person, thread):
    box.claude.fault = only_for(None, overloaded)

    assert (post(person, thread, CLEAN).status_code, used(person)) == (503, billed(box))


def test_the_messages_api_reserves_first_and_then_counts_what_was_used(box, person):
    claude = sdk_for(person).messages

    with paused(box, after=4), pytest.raises(anthropic.RateLimitError, match="renews at"):  # noqa: PT012
        running = claude.create(**ASKED, stream=True)
        claude.create(**ASKED)
    list(running)
    claude.create(**ASKED)
    assert (len(box.claude.requests), used(person)) == (2, billed(box))

    box.claude.fault = lambda _: api_error(400, "invalid_request_error")
    with pytest.raises(anthropic.BadRequestError):
        claude.create(**ASKED)
    assert used(person) == billed(box)


def test_a_stream_that_never_ends_is_counted_by_what_it_carried(box):
    person = Visitor(box)
    box.claude.reply = lambda _: "Go on. " * 500
    box.claude.edit_stream = lambda events: islice(events, 503)

    with pytest.raises(anthropic.APIStatusError):
        list(sdk_for(person).messages.create(**ASKED, stream=True))

    person.call("GET", "/v1/account")
    assert 450 <= used(person) < 500


def test_a_count_as_version_1_stored_it_still_applies(person):
    frozen = json.loads((Path(__file__).parents[2] / "frozen/budget-v1.json").read_text())
    store, at = store_of(person.box), datetime.fromisoformat(frozen["at"])
    vault = store.vault(person.pseudo_id, vault_of(person).account.to_item(person.pseudo_id, None) | frozen["account"])
    vault.now = lambda: at

    Budget(vault, 5_211).require()
    with pytest.raises(BudgetExhausted):
        Budget(vault, 5_210).require()
