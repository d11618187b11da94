import json
import threading
import time

import pytest

from pocketsoc.sandbox.stand_ins.stripe import stripe_error
from tests.functions.bridge.acting import break_aws, checkout, command, customer_of, slot_of, subscribe, tier_of
from tests.support import at_once, logged, refusal


def test_subscribing_and_cancelling_in_a_browser(box, person):
    url = checkout(person, tier="pro").json()["url"]
    assert "Subscribe to price_pro" in person.http.get(url).text
    paid = person.http.post(url, headers={"accept": "text/html", "origin": box.url})
    assert (paid.status_code, paid.headers["location"], tier_of(person)) == (303, f"{box.url}/", "pro")
    assert refusal(person.http.post(url)) == (409, "checkout_not_open")
    portal = person.bridge("POST", "/v1/billing/portal").json()["url"]
    assert "Cancel the subscription" in person.http.get(portal).text
    assert person.http.post(portal).json() == {"status": "canceled"}
    assert tier_of(person) == "free"


def test_racing_checkouts_make_one_customer(stripe, person):
    before = len(stripe.all("customer"))
    assert at_once(10, lambda _: checkout(person).status_code) == [200] * 10
    assert len(stripe.all("customer")) == before + 1
    assert slot_of(person)["customerRequest"] is None


def test_a_failure_between_creating_the_customer_and_saving_it_makes_no_second_one(box, stripe, person):
    before = len(stripe.all("customer"))
    stripe.fault = lambda _: break_aws(box, "TransactWriteItems")
    assert refusal(checkout(person)) == (503, "aws_unavailable")
    stripe.fault = None
    box.aws_watchers.clear()
    assert checkout(person).status_code == 200
    assert [each["id"] for each in stripe.all("customer")[before:]] == [slot_of(person)["stripeCustomerId"]]


def test_a_failure_that_stripe_replays_does_not_block_the_person_for_a_day(stripe, person):
    keys = []

    def replay_the_first_key(request):
        keys.append(request.headers.get("idempotency-key"))
        if keys[-1] == keys[0]:
            return stripe_error(500, "api_error", {"Idempotent-Replayed": "true"} if keys[1:] else None)
        return None

    stripe.fault = replay_the_first_key
    assert [checkout(person).status_code for _ in range(2)] == [503, 200]


def test_only_one_checkout_is_open_at_a_time(person):
    first = checkout(person).json()["url"]
    assert checkout(person, tier="plus").json()["url"] == first
    assert checkout(person, tier="pro").json()["url"] != first
    assert refusal(person.http.post(first)) == (409, "checkout_not_open")


def test_a_subscriber_cannot_buy_again_even_before_the_webhook_arrives(person, withheld):
    subscribe(person)
    assert refusal(checkout(person)) == (409, "already_subscribed")


@pytest.mark.parametrize("status", ["paused", "unpaid", "past_due"])
def test_a_subscription_that_pays_for_nothing_but_can_still_be_billed_bars_a_second(person, reconfigure, status):
    reconfigure(PAST_DUE_KEEPS_TIER="false")
    subscribe(person, status=status)
    assert (tier_of(person), refusal(checkout(person))) == ("free", (409, "already_subscribed"))


@pytest.mark.parametrize("status", ["incomplete", "incomplete_expired", "canceled"])
def test_a_subscription_that_never_began_or_has_ended_bars_nothing(person, status):
    subscribe(person, status=status)
    assert checkout(person).status_code == 200


def test_managed_payments_is_off_unless_set_and_its_refusal_is_logged_by_name(box, stripe, person, other, reconfigure):
    def managed(who):
        return stripe.all("checkout.session", url=checkout(who).json()["url"])[0]["managed_payments"]["enabled"]

    assert managed(person) is False
    reconfigure(STRIPE_MANAGED_PAYMENTS="true")
    assert refusal(checkout(other)) == (503, "stripe_unavailable")
    (line,) = logged(box, "stripe_answered")
    assert (line["status"], line["code"], line["parameter"]) == (400, "parameter_missing", "line_items[0]")
    stripe.prices_with_tax_codes.add("price_plus")
    assert managed(other) is True


def test_an_id_in_the_place_of_a_code_or_parameter_is_not_logged(box, stripe, person):
    stripe.fault = lambda _: stripe_error(400, "No such customer", param="customers[cus_NffrFeUfNV2Hib]")
    checkout(person)
    assert [(line["code"], line["parameter"]) for line in logged(box, "stripe_answered")] == [(None, None)]


def test_a_customer_deleted_in_the_dashboard_is_replaced(stripe, person, withheld):
    first = customer_of(person)
    stripe.delete_customer(first)
    assert checkout(person).status_code == 200
    assert slot_of(person)["stripeCustomerId"] not in (first, None)


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ({"tier": "gold"}, "unknown_tier"),
        ({"tier": "free"}, "unknown_tier"),
        ({"tier": 3}, "invalid_request"),
        ({"price": "price_pro"}, "invalid_request"),
        ({"returnUrl": "https://elsewhere.example/"}, "return_url_not_allowed"),
    ],
)
def test_a_bad_checkout_is_refused_before_stripe_hears_of_it(stripe, person, body, code):
    assert refusal(checkout(person, **body)) == (422, code)
    assert not stripe.requests


def test_a_return_url_must_match_whole(box, stripe, person):
    assert checkout(person, returnUrl=f"{box.url}/?who={person.pseudo_id}").status_code == 422
    second = f"{box.door.origins[1]}/"
    url = checkout(person, returnUrl=second).json()["url"]
    assert stripe.all("checkout.session", url=url)[0]["success_url"] == second


def test_neither_service_learns_another_id_and_telemetry_is_off(box, clerk, stripe, person):
    person.http.post(checkout(person).json()["url"])
    customer = customer_of(person)
    assert [command(person, action) for action in ("hold", "release", "hold")] == ["held", "released", "held"]
    box.advance(days=30)
    assert command(person, "forget") == "forgotten"
    to_stripe, to_clerk = json.dumps(stripe.received()), json.dumps(clerk.received())
    assert customer in to_stripe
    assert person.user_id in to_clerk
    assert not any(word in to_stripe for word in (person.user_id, person.pseudo_id, "telemetry"))
    assert not any(word in to_clerk for word in (customer, person.pseudo_id))


@pytest.mark.parametrize("status", [400, 401, 429, 500])
def test_an_error_from_stripe_is_a_503_that_quotes_nothing(box, stripe, person, status):
    customer = customer_of(person)
    stripe.fault = lambda _: stripe_error(status, "any", message=f"About {customer}")
    response = checkout(person)
    assert refusal(response) == (503, "stripe_unavailable")
    assert customer not in response.text + "".join(box.logs.lines)


def test_a_silent_stripe_is_given_up_on_within_the_deadline(box, stripe, person, monkeypatch):
    answer = threading.Event()
    stripe.fault = lambda _: answer.wait(60) and stripe_error(500, "late")
    monkeypatch.setattr(box.functions["bridge"], "timeout", 2.5)
    started = time.monotonic()
    response = checkout(person)
    answer.set()
    assert refusal(response) == (503, "stripe_unavailable")
    assert time.monotonic() - started < 7  # Two of the usual timeouts would be 8.
