import json
from datetime import date, timedelta
from pathlib import Path

import pytest

from functions.deletion import places
from pocketsoc.sandbox.visitor import Visitor
from pocketsoc.sandbox.xray import analytics_rows, xray
from shared.sealing.cipher import CannotOpen
from shared.store.deletion import Deletion
from shared.store.memory import Memory
from shared.store.receipt_storage import Receipts
from tests.functions.account.locks import lock
from tests.functions.bridge.acting import customer_of, slot_of
from tests.functions.deletion.erasing import (
    DELETION,
    TOMBSTONE,
    analytics_acts,
    ask,
    bridge_is_down,
    fetch,
    held_for,
    names_held_for,
    plant,
    receipt_of,
    run_worker,
    state_of,
    without_analytics,
)
from tests.support import items_of, logged, refusal, store_of, vault_of

FROZEN = Path(__file__).parents[2] / "frozen"


@pytest.fixture(autouse=True)
def _without_analytics(box, monkeypatch):
    without_analytics(box, monkeypatch)


def write(person, text):
    thread = person.new_thread()
    person.say(thread, text, onPii="abstract")
    return thread


def test_the_whole_journey_leaves_a_tombstone_and_touches_nobody_else(new_box):
    box = new_box()
    box.advance(days=33 - box.now().day)  # Clear of a month's end.
    person, other = Visitor(box), Visitor(box)
    person.consent("D")
    customer = customer_of(person)
    write(person, "Told Ansel Rourke I am closing this journal for good.")
    thread = write(person, "Saw Corinna Vale at the clinic and pretended not to.")
    person.call("POST", f"/v1/threads/{thread}/attachments", content=b"a note", headers={"content-type": "text/plain"})
    thread = write(other, "The rain was good for the garden.")
    box.run_job("etl")
    lock(person)
    their_messages, before = other.messages(thread), held_for(plant(other))
    assert len(analytics_rows(box.analytics_dsn)["anon_messages"]) == 6

    code = person.call("POST", DELETION)["receiptCode"]
    box.delivery.settle()
    assert len(analytics_rows(box.analytics_dsn)["anon_messages"]) == 2

    box.advance(days=30)
    assert box.run_job("deletion") == {"erased": 1, "queued": 1, "failed": 0, "overdue": 0, "finished": True}

    assert names_held_for(person) == TOMBSTONE
    row, fact = items_of(person)
    assert row.keys() == {"pk", "sk", "format", "rev", "state"}
    assert (row["state"], fact["action"]) == ("erased", "erased")
    assert (slot_of(person)["clerkUserId"], slot_of(person)["stripeCustomerId"]) == (None, None)
    assert held_for(other) == before
    assert other.messages(thread) == their_messages
    receipt = receipt_of(person, code)
    assert [receipt["removed"][kind] for kind in ("message", "thread", "file")] == [4, 2, 1]
    everything = xray(box)
    held = json.dumps([everything[holder] for holder in ("identity", "app", "analytics", "model", "logs")])
    for gone in ("Ansel", "Rourke", "Corinna", person.user_id, customer, code, code.replace("-", "")):
        assert gone not in held
    assert person.pseudo_id not in json.dumps(Receipts(store_of(box).table).find(code))
    assert box.run_job("deletion")["queued"] == 0


def test_nothing_is_erased_a_minute_early(box, person):
    code = ask(plant(person))
    box.advance(days=30, minutes=-1)
    before = held_for(person)
    box.run_job("deletion")
    assert run_worker(person)
    assert held_for(person) == before
    assert refusal(fetch(person, code)) == (409, "receipt_not_ready")


def test_more_than_a_page_is_erased_and_read_again_before_the_receipt_is_signed(box, person):
    write(person, "Another walk with Benedikt Aaltonen, another argument.")
    code = ask(plant(person, records=places.BATCH + 10))
    box.advance(days=31)
    calls = []
    box.aws_watchers.append(lambda call: call.function == "deletion" and calls.append(call))
    assert run_worker(person)

    assert names_held_for(person) == TOMBSTONE
    assert receipt_of(person, code)["removed"]["memory"] == places.BATCH + 10
    done = [
        " ".join([call.operation, *call.parameters.get("RequestItems", [call.parameters.get("TableName", "")])]).strip()
        for call in calls
    ]
    order = ["PutItem reflections", "Invoke", "BatchWriteItem keys", "BatchWriteItem reflections", "DeleteObject"]
    assert sorted(order, key=done.index) == order
    assert {"Query keys", "Query reflections", "ListObjectsV2"} <= set(done[done.index(order[-1]) : done.index("Sign")])
    assert "Decrypt" not in done


def test_no_read_path_returns_anything_and_a_live_token_revives_nobody(box, person):
    thread = write(person, "Saw Corinna Vale at the clinic and pretended not to.")
    ask(person)
    box.advance(days=30)
    person.sign_in()
    assert run_worker(person)
    asked_of_claude = len(box.claude.received())

    for path in ("/v1/threads", f"/v1/threads/{thread}/messages", "/v1/records", "/v1/account/export"):
        assert refusal(person.request("GET", path)) == (403, "account_suspended")
    assert refusal(person.request("POST", f"/v1/threads/{thread}/messages", {"text": "Hello?"}))[0] == 403
    assert len(box.claude.received()) == asked_of_claude
    assert refusal(person.request("POST", DELETION)) == refusal(person.request("DELETE", DELETION))
    assert refusal(person.request("DELETE", DELETION)) == (409, "erasure_started")
    assert person.call("GET", DELETION)["state"] == "erased"
    assert refusal(person.bridge("POST", "/v1/session")) == (403, "account_deleted")
    assert names_held_for(person) == TOMBSTONE
    assert "requests" not in items_of(person)[0]


def test_a_copy_of_the_reflection_table_no_longer_opens(box, person):
    store = store_of(box)
    copy = {item["sk"]: item for item in items_of(plant(person))}

    def open_copy():
        vault = store.vault(person.pseudo_id, copy["account"])
        return Memory.from_item(copy["memory#lasting#00000"], vault.cipher).text

    assert open_copy() == "A quiet walk helped."
    ask(person)
    box.advance(days=30)
    run_worker(person)
    with pytest.raises(CannotOpen):
        open_copy()


def test_the_receipt_gives_the_real_dates(box, person):
    box.advance(days=(date(box.now().year + 1, 1, 20) - box.now().date()).days)
    year, code = box.now().year, ask(person)
    box.advance(days=30)
    run_worker(person)
    receipt, today = receipt_of(person, code), box.now().date()
    assert code.replace("-", "").startswith(receipt["id"])
    assert (receipt["requestedAt"][:10], receipt["erasedAt"][:10]) == (f"{year}-01-20", str(today))
    assert receipt["expiresBy"] == {
        "keyBackups": str(today + timedelta(days=7)),
        "reflectionBackups": str(today + timedelta(days=35)),
        "mappingBackups": str(today + timedelta(days=35)),
        "scrubbedText": str(today),
    }


def test_the_receipt_waits_for_analytics_but_the_content_does_not(box, person):
    code = plant(person).call("POST", DELETION)["receiptCode"]
    box.advance(days=33)
    assert box.run_job("deletion")["overdue"] == logged(box, "erasure_overdue")[0]["accounts"] >= 1
    waiting = ["account", "audit#erased", "deletion", "due#erasure#", "due#withdrawal#all"]
    assert names_held_for(person) == TOMBSTONE | {"reflections": waiting}
    assert refusal(fetch(person, code)) == (409, "receipt_not_ready")

    analytics_acts(person)
    box.run_job("deletion")
    assert receipt_of(person, code)["removed"]["memory"] == 2


def test_a_hold_that_never_arrived_starts_the_bridges_clock_and_erasure_waits_for_it(box, person):
    bridge_is_down(box)
    code = ask(plant(person))
    box.aws_watchers.clear()
    box.advance(days=30)
    run_worker(person)
    assert (state_of(person), slot_of(person)["state"]) == ("erasing", "held")
    assert logged(box, "erasure_waiting")[0]["awaited"] == "bridge"
    assert "keyring" in held_for(person)["keys"]

    box.advance(days=30)
    run_worker(person)
    assert receipt_of(person, code)["identity"] == "forgotten"


def test_a_person_whom_the_bridge_has_lost_is_still_erased(box, person):
    code = ask(plant(person))
    box.identity.client("dynamodb").delete_item(
        TableName="mapping", Key={"pk": {"S": person.pseudo_id}, "sk": {"S": "slot"}}
    )
    box.advance(days=30)
    run_worker(person)
    assert names_held_for(person) == TOMBSTONE
    assert receipt_of(person, code)["identity"] == "unknown"


def test_frozen_items_still_open(box, person):
    frozen, table = json.loads((FROZEN / "deletion-v1.json").read_text()), store_of(box).table
    table.write(*(table.put(item) for item in (frozen["receipt"], frozen["deletion"] | {"pk": person.pseudo_id})))
    deletion = vault_of(person).get(Deletion)
    assert (deletion.erase_after.date(), deletion.counted_to) == (date(2027, 1, 20), {"keys": b"keyring"})
    assert fetch(person, frozen["code"]).json() == json.loads((FROZEN / "receipt-v1.json").read_text())
