import pytest

from tests.functions.bridge.acting import slot_of, subscribe
from tests.functions.deletion.erasing import (
    DELETION,
    TOMBSTONE,
    analytics_acts,
    ask,
    bridge_is_down,
    content_of,
    fetch,
    held_for,
    names_held_for,
    once_before,
    plant,
    receipt_of,
    run_worker,
    state_of,
    without_analytics,
)
from tests.support import at_once, aws_error, items_of, refusal, vault_of


@pytest.fixture(autouse=True)
def _without_analytics(box, monkeypatch):
    without_analytics(box, monkeypatch)


def run_holds(box):
    box.advance(minutes=5)
    return box.run_job("holds")


def owes_the_bridge(person):
    return "due#bridge#" in held_for(person)["reflections"]


def delete_at_clerk(person):
    person.http.post("/sandbox/delete-user", json={"userId": person.user_id}).raise_for_status()
    person.box.delivery.settle()


def test_asking_suspends_at_once_and_cancelling_restores(box, person):
    person.consent("B")
    before = content_of(plant(person))
    assert person.call("GET", DELETION)["state"] == "active"

    asked = person.request("POST", DELETION)
    assert asked.status_code == 202
    assert refusal(person.request("GET", "/v1/roots")) == (403, "account_suspended")
    assert refusal(person.request("POST", "/v1/threads")) == (403, "account_suspended")
    shown = asked.json()
    code = shown.pop("receiptCode")
    assert person.call("GET", DELETION) == shown
    assert (shown["state"], shown["cancellable"], slot_of(person)["state"]) == ("suspended", True, "held")
    assert vault_of(person).account.deletion_requested_at is not None
    assert "due#withdrawal#all" in held_for(person)["reflections"]
    assert any(person.pseudo_id in sent.get("MessageBody", "") for sent in box.delivery.sent)

    box.advance(days=29)
    assert [person.request("DELETE", DELETION).status_code for _ in range(2)] == [204, 204]
    box.advance(days=2)
    box.run_job("deletion")
    assert (content_of(person), slot_of(person)["state"]) == (before, "active")
    assert person.call("GET", "/v1/account")["consentTier"] == "B"
    assert refusal(fetch(person, code)) == (404, "not_found")
    actions = [event["action"] for event in person.everything("/v1/account/audit")]
    assert actions == ["consent_changed", "deletion_requested", "deletion_cancelled"]


def test_only_asking_needs_recent_verification(box, person):
    fresh = person.token
    signed_in = person.http.post("/sandbox/sign-in", json={"userId": person.user_id, "verifiedRecently": False})
    person.clerk_token = signed_in.json()["clerkToken"]
    person.token = person.bridge("POST", "/v1/session").json()["token"]
    assert refusal(person.request("POST", DELETION)) == (403, "reverification_required")
    assert state_of(person) == "active"

    person.call("POST", DELETION, headers={"authorization": f"Bearer {fresh}"})
    assert person.call("GET", DELETION)["cancellable"]
    person.call("DELETE", DELETION)
    assert state_of(person) == "active"


def test_a_body_meant_for_another_route_deletes_nobody(person):
    assert refusal(person.request("POST", DELETION, {"text": "Hello"})) == (422, "invalid_request")
    assert state_of(person) == "active"


def test_repeats_keep_the_first_date_and_every_code_works(box, person, monkeypatch):
    vault_of(person)
    replies = at_once(4, lambda _: person.call("POST", DELETION))
    box.advance(days=10)
    replies.append(person.call("POST", DELETION))
    monkeypatch.setattr("shared.core.limits.CODES_PER_RECEIPT", 5)
    assert refusal(person.request("POST", DELETION)) == (422, "too_many_receipt_codes")
    assert len({reply["eraseAfter"] for reply in replies}) == 1

    analytics_acts(person)
    box.advance(days=20)
    run_worker(person)
    codes = [reply["receiptCode"] for reply in replies]
    receipt = receipt_of(person, codes[0])
    assert receipt["removed"]["audit"] == 1
    for code in (*codes, f" {codes[0].upper().replace('-', ' ')}\n"):
        assert receipt_of(person, code) == receipt
    for wrong in (codes[0][:17], codes[0][:18] + "0" * 32, "é", "-"):
        assert refusal(fetch(person, wrong)) == (404, "not_found")


def test_asking_anew_starts_a_new_thirty_days(box, person):
    ask(person)
    box.advance(days=20)
    person.call("DELETE", DELETION)
    ask(person)
    box.advance(days=11)
    run_worker(person)
    assert state_of(person) == "suspended"


def test_hold_and_release_outlive_an_outage(box, person):
    for method, here, there in (("POST", "suspended", "held"), ("DELETE", "active", "active")):
        bridge_is_down(box)
        person.call(method, DELETION)
        assert run_holds(box)["failed"] >= 1
        assert state_of(person) == here
        assert slot_of(person)["state"] != there
        box.aws_watchers.clear()
        assert run_holds(box)["confirmed"] >= 1
        assert (slot_of(person)["state"], owes_the_bridge(person)) == (there, False)


@pytest.mark.parametrize(("slow", "quick", "expected"), [("POST", "DELETE", "active"), ("DELETE", "POST", "held")])
@pytest.mark.parametrize("then_fails", [False, True])
def test_a_hold_and_a_release_that_cross_end_right(box, person, slow, quick, expected, then_fails):
    def fail():
        raise aws_error()

    def overtake():
        person.call(quick, DELETION)
        if then_fails:
            once_before(box, lambda call: (call.function, call.operation) == ("account", "GetItem"), fail)

    if slow == "DELETE":
        ask(person)
    once_before(box, lambda call: call.operation == "Invoke", overtake)
    person.call(slow, DELETION)
    assert (slot_of(person)["state"] == expected) is not then_fails
    run_holds(box)
    assert (slot_of(person)["state"], owes_the_bridge(person)) == (expected, False)


def test_a_deletion_at_clerk_erases_someone_who_never_called_the_app(box, person):
    assert items_of(person) == []
    delete_at_clerk(person)
    assert (state_of(person), slot_of(person)["owed"]) == ("suspended", [])
    assert not person.call("GET", DELETION)["cancellable"]
    assert refusal(person.request("DELETE", DELETION)) == (409, "deletion_not_cancellable")

    analytics_acts(person)
    box.advance(days=30)
    box.run_job("deletion")
    assert (names_held_for(person), slot_of(person)["state"]) == (TOMBSTONE, "forgotten")


@pytest.mark.parametrize("news_arrives", [True, False])
def test_a_deletion_at_clerk_keeps_the_date_and_code_of_the_persons_own(box, person, monkeypatch, news_arrives):
    code, erase_after = ask(person), person.call("GET", DELETION)["eraseAfter"]
    if not news_arrives:
        monkeypatch.setitem(box.delivery.subscribers, "UserDeleted", [])
    delete_at_clerk(person)
    assert refusal(person.request("DELETE", DELETION)) == (409, "deletion_not_cancellable")
    shown = person.call("GET", DELETION)
    assert (shown["state"], shown["eraseAfter"], shown["cancellable"]) == ("suspended", erase_after, False)

    analytics_acts(person)
    box.advance(days=30)
    run_worker(person)
    assert receipt_of(person, code)["identity"] == "forgotten"


def test_the_news_is_acknowledged_only_once_it_is_saved(box, person):
    def fail(call):
        if (call.function, call.operation) == ("account", "TransactWriteItems"):
            raise aws_error()

    vault_of(person)
    box.aws_watchers.append(fail)
    delete_at_clerk(person)
    assert (state_of(person), slot_of(person)["owed"]) == ("active", ["announce-deletion"])
    box.aws_watchers.clear()
    box.run_job("bridge")
    assert (state_of(person), slot_of(person)["owed"]) == ("suspended", [])


def test_tiers_apply_by_version_and_no_event_revives_a_tombstone(box, person):
    def hear(detail_type, **detail):
        event = box.delivery.event("pocketsoc.bridge", detail_type, {"pseudoId": person.pseudo_id, **detail})
        box.functions["account"].invoke(event)

    subscribe(person, "price_plus")
    assert person.call("GET", "/v1/account")["plan"] == "plus"
    for tier, version in (("pro", 3), ("free", 2), ("plus", 1), ("pro", 3)):
        hear("TierChanged", tier=tier, version=version)
    assert person.call("GET", "/v1/account")["plan"] == "pro"

    ask(person)
    hear("TierChanged", tier="free", version=4)
    assert (vault_of(person).account.plan, state_of(person)) == ("free", "suspended")
    box.advance(days=30)
    run_worker(person)
    tombstone = held_for(person)
    hear("TierChanged", tier="pro", version=9)
    hear("UserDeleted")
    assert (held_for(person), names_held_for(person)) == (tombstone, TOMBSTONE)


def test_the_audit_trail_is_paged_private_and_read_only(person, other):
    for tier in "BCA":
        person.consent(tier)
    first = person.call("GET", "/v1/account/audit", params={"limit": 2})
    rest = person.call("GET", "/v1/account/audit", params={"cursor": first["next"]})
    events = first["items"] + rest["items"]
    assert [set(event) for event in events] == [{"id", "action", "at"}] * 3
    assert events == sorted(events, key=lambda event: event["at"])
    assert other.everything("/v1/account/audit") == []
    assert all(person.request(method, "/v1/account/audit").is_client_error for method in ("POST", "PUT", "DELETE"))
