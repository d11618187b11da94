"""Deletion and export, through the real handlers and the real HTTP actions."""

import json
import threading
from dataclasses import replace

import pytest

from functions.account import deletion, export_archive
from functions.deletion import convex as wiping
from pocketsoc.sandbox.loopback import json_response
from shared.core.deadline import Deadline
from shared.core.errors import Unavailable
from shared.core.runtime import Runtime
from shared.core.settings import BadSettings
from shared.http.response import Response
from shared.services.convex import Convex
from tests.functions.account.locks import EXPORT, PARTS, records, unzipped
from tests.functions.deletion import erasing
from tests.functions.deletion.erasing import DELETION, ask, fetch, receipt_of, run_worker
from tests.integrations.convex.deployment import BEYOND_JSON, SECRET, sealed_entry
from tests.support import logged, refusal

pytestmark = pytest.mark.slow

CALM = "I feel calmer after a long walk \N{HERB}"
FILLER = {"text": "ps1." + "A" * 60}


@pytest.fixture(autouse=True)
def _without_analytics(box, monkeypatch):
    erasing.without_analytics(box, monkeypatch)


def down(_request):
    return json_response({"message": CALM}, 500)


def holds(box):
    box.advance(minutes=3)
    return box.run_job("holds")


def test_asking_suspends_there_and_cancelling_resumes(convex, person, other):
    entry = convex.write(person, text=CALM)
    ask(person)
    assert convex.save(person, entry) == {"code": "account_suspended"}
    convex.write(other, text=CALM)
    person.call("DELETE", DELETION)
    assert convex.save(person, entry) is None
    assert len(convex.rows(person)) == 1


@pytest.mark.parametrize(("method", "state"), [("POST", "suspended"), ("DELETE", "active")])
def test_each_is_repeated_until_convex_acknowledges(box, convex, person, method, state):
    if method == "DELETE":
        ask(person)
    holds(box)
    convex.fault = down
    person.call(method, DELETION)
    assert holds(box)["failed"] == 1
    assert convex.state(person) != state
    convex.fault = None
    assert holds(box)["confirmed"] == 1
    assert convex.state(person) == state
    convex.requests.clear()
    holds(box)
    assert convex.requests == []


def test_values_that_json_lacks_are_exported_readably(convex, person):
    convex.plant(person, 1, "goals", done=False, extra=BEYOND_JSON, **sealed_entry(person, text=CALM))

    (goal,) = records(unzipped(person.request("GET", EXPORT).raise_for_status().content), "convex-goals")

    assert goal["sealed"] == {"text": CALM}
    assert goal["extra"] == {"int64": 2**63 - 1, "bytes": {"$bytes": "AP8="}, "floats": ["NaN", "-Infinity", 0]}


def test_convex_is_told_while_the_bridge_is_down(box, convex, person):
    erasing.bridge_is_down(box)
    ask(person)
    assert convex.state(person) == "suspended"


def test_a_suspension_that_crosses_a_cancel_is_undone(convex, person):
    def cancel_first(_request):
        convex.fault = None
        person.call("DELETE", DELETION)

    convex.fault = cancel_first
    ask(person)
    assert convex.state(person) == "active"


def test_a_silent_convex_does_not_hold_up_the_request(box, convex, person, monkeypatch):
    monkeypatch.setattr(deletion, "SECONDS_FOR_CONVEX", 0.5)
    answered = threading.Event()
    convex.fault = lambda request: answered.wait(60) and down(request)
    ask(person)
    answered.set()
    assert logged(box, "convex_call_failed")
    assert logged(box, "convex_not_told")


def test_the_receipt_waits_for_a_wipe_in_batches_and_counts_each_row_once(box, convex, person, other, monkeypatch):
    convex.write(other, text=CALM)
    convex.plant(person, 510, sealed=FILLER)
    convex.plant(person, 1, "goals", sealed=FILLER, done=True)
    code = ask(person)
    box.advance(days=31)

    def lose_the_reply(request):
        convex.respond(request)
        return down(request)

    convex.fault = lose_the_reply
    assert not run_worker(person)
    assert len(convex.rows(person)) == 10
    assert erasing.names_held_for(person)["keys"] == []
    assert refusal(fetch(person, code)) == (409, "receipt_not_ready")

    convex.fault = None
    convex.plant(person, 500, sealed=FILLER)
    monkeypatch.setattr(wiping, "SECONDS_FOR_A_BATCH", 10_000)
    assert run_worker(person)
    assert refusal(fetch(person, code)) == (409, "receipt_not_ready")
    box.delivery.settle()
    assert receipt_of(person, code)["removed"]["convex"] == 1_011
    assert (convex.rows(person), convex.rows(person, "goals"), convex.state(person)) == ([], [], "erased")
    assert len(convex.rows(other)) == 1


def test_a_wipe_that_leaves_a_row_gets_no_receipt(box, convex, person):
    convex.plant(person, 1, "goals", sealed=FILLER, done=False)
    code = ask(person)
    box.advance(days=31)
    convex.fault = lambda r: json_response({"removed": 1, "done": True}) if r.path.endswith("wipe") else None
    assert not run_worker(person)
    assert refusal(fetch(person, code)) == (409, "receipt_not_ready")
    convex.fault = None
    assert run_worker(person)
    assert receipt_of(person, code)["removed"]["convex"] == 1


def test_an_export_holds_their_rows_opened_and_names_what_would_not_open(convex, person, other):
    entry = convex.write(person, text=CALM, title="Write to maria.lopez@example.com")
    theirs = convex.write(other, text="Slow mornings help.")
    assert convex.save(person, theirs) is None
    goal = sealed_entry(person, text="Walk more.")
    convex.plant(person, 1, "goals", done=False, **goal)
    files = unzipped(person.request("GET", EXPORT).content)

    assert {row["recordId"]: row["sealed"] for row in records(files, "convex-entries")} == {
        entry["recordId"]: {"text": CALM, "title": "Write to an email address"},
        theirs["recordId"]: theirs["sealed"],
    }
    assert [(row["sealed"], row["done"]) for row in records(files, "convex-goals")] == [({"text": "Walk more."}, False)]
    assert json.loads(files["manifest.json"])["unreadable"] == [f"convex-entries#{theirs['recordId']}#text"]
    seen_by_convex = json.dumps([convex.rows(person), convex.received()])
    assert not any(secret in seen_by_convex for secret in ("calmer", "maria.lopez", person.user_id))


def test_an_export_in_parts_has_each_row_once(convex, person, monkeypatch):
    monkeypatch.setattr(export_archive, "FULL_AT_UNPACKED_BYTES", 20_000)
    planted = convex.plant(person, 450, sealed=FILLER)
    cursor, parts = person.call("GET", EXPORT)["cursor"], []
    while cursor:
        response = person.request("POST", PARTS, {"cursor": cursor})
        parts.append(unzipped(response.content))
        cursor = response.headers.get("export-cursor")
    files = {name: content for part in parts for name, content in part.items()}
    assert len(parts) >= 3
    assert len(records(files, "account")) == 1
    assert sorted(row["recordId"] for row in records(files, "convex-entries")) == sorted(r["recordId"] for r in planted)


@pytest.mark.parametrize(
    "answer",
    [
        down(None),
        Response(200, CALM.encode()),
        json_response({"items": [CALM], "next": None}),
        json_response({"items": []}),
        json_response({"items": [{"table": "entries", "row": {"pseudoId": "another", "x": CALM}}], "next": None}),
        Response(307, headers={"location": "/elsewhere"}),
    ],
)
def test_a_bad_answer_fails_the_export_and_is_quoted_nowhere(box, convex, person, answer):
    convex.fault = lambda _: answer
    response = person.request("GET", EXPORT)
    assert refusal(response) == (503, "convex_unavailable")
    assert len(convex.requests) == 1
    assert not any(each in response.text + "".join(box.logs.lines) for each in ("calmer", SECRET, person.pseudo_id))


def test_a_wrong_secret_is_refused_and_the_log_says_so(box, convex, person):
    convex.fault = lambda request: convex.respond(replace(request, headers={"authorization": "Bearer wrong"}))
    client = Convex(Runtime(box.settings, box.app.session(), box.now))
    with pytest.raises(Unavailable):
        client.wipe_some(person.pseudo_id, Deadline.after(30))
    assert [line["status"] for line in logged(box, "convex_refused")] == [401]
    assert convex.state(person) == "active"


@pytest.mark.parametrize(
    ("setting", "value"),
    [("URL", "http://app.example"), ("URL", "https://app.convex.cloud/"), ("URL", "app.example"), ("SECRET", "")],
)
def test_a_bad_setting_is_named(box, setting, value):
    env = box.settings | {f"POCKETSOC_CONVEX_{setting}": value}
    with pytest.raises(BadSettings, match=f"POCKETSOC_CONVEX_{setting}"):
        Convex.if_configured(Runtime(env, box.app.session(), box.now))
