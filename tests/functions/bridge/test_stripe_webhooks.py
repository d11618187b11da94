import json
import time
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from stripe import WebhookSignature

from pocketsoc.sandbox.loopback import HttpRequest
from pocketsoc.sandbox.stand_ins.stripe import stripe_error
from pocketsoc.sandbox.visitor import Visitor
from tests.functions.bridge.acting import (
    break_aws,
    customer_of,
    deliver,
    events_about,
    slot_of,
    subscribe,
    table_of,
    tier_of,
)
from tests.support import logged, refusal

PAID = {"active", "trialing", "past_due"}
STATUSES = [*sorted(PAID), "incomplete", "incomplete_expired", "unpaid", "paused", "canceled", "brand_new"]
TIERS = ["free", "plus", "pro"]
OLD_API = "2024-06-20"


def signed(body, secret, age=0):
    header = WebhookSignature.generate_signature_header(body, secret, int(time.time()) - age)
    return HttpRequest("POST", "/webhooks/stripe", {"stripe-signature": header}, body.encode())


def shapes(stripe, subscription):
    """Every way in which an endpoint of an old or a new API version hears of a subscription."""
    customer, old = subscription["customer"], {"subscription": subscription["id"]}
    invoice = {"object": "invoice", "customer": customer}
    return [
        stripe.webhook("customer.subscription.updated", subscription),
        stripe.webhook("customer.subscription.updated", subscription | {"current_period_end": 1}, OLD_API),
        stripe.webhook("invoice.paid", invoice | {"parent": {"subscription_details": old}}),
        stripe.webhook("invoice.paid", invoice | old | {"paid": True}, OLD_API),
        stripe.webhook("invoice.payment_failed", invoice | {"parent": None, "customer": {"id": customer}}),
        stripe.webhook("checkout.session.completed", {"customer": customer, "payment_status": "unpaid"}),
    ]


@settings(max_examples=8)
@given(
    history=st.lists(
        st.tuples(st.sampled_from(["plus", "pro"]), st.sampled_from(STATUSES + sorted(PAID))), min_size=1, max_size=4
    ),
    random=st.randoms(use_true_random=False),
)
@pytest.mark.slow
def test_shuffled_and_repeated_deliveries_end_in_the_right_tier(box, stripe, withheld, history, random):
    person, subscriptions, waiting = Visitor(box), {}, []
    customer = customer_of(person)
    for tier, status in history:
        if tier not in subscriptions:
            subscriptions[tier] = stripe.subscribe(customer, f"price_{tier}", status)
        stripe.change(subscriptions[tier], status=status)
        waiting += random.choices(shapes(stripe, subscriptions[tier]), k=2)
        random.shuffle(waiting)
        for _ in range(random.randint(0, 2)):
            assert deliver(box, waiting.pop()).status_code == 200
    for webhook in waiting:
        assert deliver(box, webhook).status_code == 200
    expected = max(["free", *(tier for tier, status in dict(history).items() if status in PAID)], key=TIERS.index)
    events = events_about(person, "TierChanged")
    assert tier_of(person) == expected
    assert [event["version"] for event in events] == list(range(1, len(events) + 1))
    assert (events[-1]["tier"] if events else "free") == expected


def test_each_status_and_each_shape_gives_its_tier(box, stripe, person, withheld):
    subscription = subscribe(person)
    for number, status in enumerate(STATUSES):
        for now in (status, "unpaid" if status in PAID else "active"):
            subscription["status"] = now
            assert deliver(box, shapes(stripe, subscription)[number % 6]).status_code == 200
            assert slot_of(person)["tier"] == ("pro" if now in PAID else "free")
    assert len(logged(box, "unknown_subscription_status")) == 1


def test_a_setting_ends_the_tier_as_soon_as_a_renewal_fails(person, reconfigure):
    reconfigure(PAST_DUE_KEEPS_TIER="false")
    subscribe(person, status="past_due")
    assert tier_of(person) == "free"


def test_the_highest_tier_on_any_page_wins_and_an_unknown_price_is_reported(box, stripe, person, monkeypatch):
    monkeypatch.setattr(stripe, "largest_page", 1)
    for price in ("price_pro", "price_plus", "price_unlisted"):
        subscribe(person, price)
    assert events_about(person, "TierChanged") == [{"pseudoId": person.pseudo_id, "tier": "pro", "version": 1}]
    assert logged(box, "unknown_price")


def test_a_slow_sync_cannot_overwrite_a_later_one(box, stripe, person, withheld):
    subscription = subscribe(person)

    def overtake(request):
        stripe.fault, stale = None, stripe.respond(request)
        stripe.change(subscription, status="canceled")
        assert deliver(box, withheld[-1]).status_code == 200
        return stale

    stripe.fault = overtake
    assert deliver(box, withheld[0]).status_code == 200
    assert (tier_of(person), events_about(person, "TierChanged")) == ("free", [])


def test_a_tier_event_that_could_not_be_published_is_sent_by_the_job(box, person):
    break_aws(box, "PutEvents")
    subscribe(person)
    assert (tier_of(person), events_about(person, "TierChanged")) == ("pro", [])
    assert box.run_job("bridge")["failed"] == 1
    box.aws_watchers.clear()
    assert [box.run_job("bridge")["settled"] for _ in range(2)] == [1, 0]
    assert [event["tier"] for event in events_about(person, "TierChanged")] == ["pro"]


def test_an_entry_that_eventbridge_rejects_in_a_200_stays_owed(box, person, monkeypatch):
    rejected = [{"ErrorCode": "InternalFailure"}]
    monkeypatch.setattr("moto.events.models.EventsBackend.put_events", lambda *_: rejected)
    subscribe(person)
    assert slot_of(person)["owed"] == ["announce-tier"]
    monkeypatch.undo()
    assert box.run_job("bridge")["settled"] == 1


def test_an_outage_of_stripe_asks_for_a_retry(box, stripe, person, withheld):
    subscribe(person)
    stripe.fault = lambda _: stripe_error(500, "api_error")
    assert refusal(deliver(box, withheld[0])) == (503, "stripe_unavailable")
    assert [(line["sender"], line["verified"]) for line in logged(box, "webhook_failed")] == [("stripe", True)]
    stripe.fault = None
    assert (deliver(box, withheld[0]).status_code, tier_of(person)) == (200, "pro")


def test_the_key_of_another_stripe_account_unlinks_nobody(box, stripe, person):
    subscription = subscribe(person)
    stripe.fault = lambda _: stripe_error(404, "resource_missing")
    assert deliver(box, shapes(stripe, subscription)[0]).status_code == 503
    assert (tier_of(person), slot_of(person)["stripeCustomerId"]) == ("pro", subscription["customer"])


def test_deleting_the_customer_at_stripe_ends_the_tier_and_the_link(box, stripe, person):
    customer = subscribe(person)["customer"]
    stripe.delete_customer(customer)
    box.delivery.settle()
    assert (tier_of(person), slot_of(person)["stripeCustomerId"]) == ("free", None)
    assert sum(item.get("pseudoId") == person.pseudo_id for item in table_of(box)) == 2


@pytest.mark.parametrize("about", [{"customer": "cus_unknown"}, {"customer": None}, {"object": "price"}])
def test_an_event_about_nobody_we_know_is_accepted_and_changes_nothing(box, stripe, about):
    before = table_of(box)
    assert deliver(box, stripe.webhook("any.event", about)).json() == {"received": True}
    assert (table_of(box), stripe.requests) == (before, [])


def test_a_bad_signature_changes_nothing_and_shows_nothing_of_the_secret(box, stripe, person, withheld):
    subscribe(person)
    genuine, secret = withheld[0], stripe.webhook_secret
    body, header = genuine.body.decode(), genuine.headers["stripe-signature"]
    bad_headers = ["", "t=,v1=", "v1", "t=1,v1=é", header.replace("v1", "v0"), f"{header}0,secret=whsec_****abcd"]
    for request in (
        signed(body, "whsec_other"),
        signed(body, secret, age=301),
        replace(genuine, body=json.dumps(json.loads(body)).encode()),
        replace(genuine, body=b"\xff\xfe"),
        *(replace(genuine, headers={"stripe-signature": each}) for each in bad_headers),
    ):
        response = deliver(box, request)
        assert refusal(response) == (400, "invalid_signature")
        assert f"{secret[-4:]}`" not in response.text + "".join(box.logs.lines)
    assert refusal(deliver(box, signed(body + " " * 2**20, secret))) == (413, "body_too_large")
    assert tier_of(person) == "free"
    several = replace(genuine, headers={"stripe-signature": header.replace(",", ",v0=1,v1=00,")})
    assert (deliver(box, several).status_code, tier_of(person)) == (200, "pro")


@pytest.mark.parametrize(
    "body", ["", "[]", '{"data": 1}', '{"object": "v2.core.event"}', pytest.param("[" * 9_999, id="deep")]
)
def test_a_signed_body_that_is_no_snapshot_event_is_refused(box, stripe, body):
    assert refusal(deliver(box, signed(body, stripe.webhook_secret))) == (400, "invalid_event")
