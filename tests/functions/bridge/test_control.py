import itertools
import uuid

import pytest

from pocketsoc.sandbox.api_gateway import http_event
from pocketsoc.sandbox.loopback import HttpRequest
from pocketsoc.sandbox.stand_ins.clerk import clerk_error
from pocketsoc.sandbox.stand_ins.stripe import stripe_error
from pocketsoc.sandbox.visitor import Visitor
from shared.core.runtime import InvocationFailed
from tests.functions.bridge.acting import checkout, command, deliver, slot_of, subscribe, table_of, tier_of, with_token
from tests.support import aws_error, logged, refusal


def add_invoice(stripe, subscription, status, auto_advance):
    return stripe.add("invoice", subscription=subscription["id"], status=status, auto_advance=auto_advance)


def due_for_forgetting(person):
    customer = subscribe(person)["customer"]
    command(person, "hold")
    person.box.advance(days=30)
    person.box.delivery.settle()
    return customer


def test_hold_stops_every_charge_and_release_resumes_them(box, stripe, person):
    subscription = subscribe(person, status="past_due")
    retried, left_alone = (add_invoice(stripe, subscription, "open", automatic) for automatic in (True, False))
    assert [command(person, "hold") for _ in range(2)] == ["held"] * 2
    assert (subscription["pause_collection"], retried["auto_advance"]) == ({"behavior": "keep_as_draft"}, False)
    assert len(logged(box, "hold_started")) == 1
    renewal = add_invoice(stripe, subscription, "draft", False)
    assert [command(person, "release") for _ in range(2)] == ["released"] * 2
    assert (subscription["pause_collection"], subscription["metadata"], retried["metadata"]) == (None, {}, {})
    assert [invoice["auto_advance"] for invoice in (retried, renewal, left_alone)] == [True, True, False]
    box.advance(days=31)
    assert command(person, "forget") == "too_early"


def test_a_hold_stops_a_paused_subscriptions_invoice_and_its_resumption(box, stripe, person):
    subscription = subscribe(person, status="paused")
    invoice = add_invoice(stripe, subscription, "open", True)
    command(person, "hold")
    assert (invoice["auto_advance"], slot_of(person)["owed"]) == (False, [])
    stripe.change(subscription, status="active")
    box.delivery.settle()
    assert subscription["pause_collection"]
    command(person, "release")
    assert (invoice["auto_advance"], subscription["pause_collection"]) == (True, None)


def test_a_person_on_hold_can_sign_in_and_open_the_portal_but_not_buy(person):
    opened_before, pseudo_id = checkout(person).json()["url"], person.pseudo_id
    command(person, "hold")
    person.sign_in()
    assert person.pseudo_id == pseudo_id
    assert refusal(checkout(person)) == (403, "account_suspended")
    assert refusal(person.http.post(opened_before)) == (409, "checkout_not_open")
    assert person.bridge("POST", "/v1/billing/portal").status_code == 200


def test_a_checkout_that_a_hold_overtakes_is_not_handed_out(stripe, person):
    def hold_first(request):
        if (request.method, request.path) == ("POST", "/v1/checkout/sessions"):
            command(person, "hold")

    stripe.fault = hold_first
    assert refusal(checkout(person)) == (403, "account_suspended")


def test_a_payment_that_clears_during_a_hold_is_the_last(box, stripe, person):
    subscription = subscribe(person, status="incomplete")
    command(person, "hold")
    stripe.change(subscription, status="active")
    box.delivery.settle()
    assert subscription["pause_collection"]


def test_release_undoes_neither_a_cancellation_nor_somebody_elses_pause(stripe, person, withheld):
    ending, cancelled, paused = (subscribe(person) for _ in range(3))
    ending["cancel_at_period_end"], paused["pause_collection"] = True, {"behavior": "void"}
    command(person, "hold")
    renewal = add_invoice(stripe, cancelled, "draft", False)
    stripe.change(cancelled, status="canceled")
    command(person, "release")
    assert (ending["cancel_at_period_end"], ending["pause_collection"]) == (True, None)
    assert (cancelled["status"], renewal["auto_advance"]) == ("canceled", False)
    assert paused["pause_collection"] == {"behavior": "void"}


def test_a_slow_hold_does_not_undo_the_release_that_overtook_it(stripe, person, withheld):
    subscription = subscribe(person)

    def release_first(request):
        if request.method == "POST":
            stripe.fault = None
            command(person, "release")

    stripe.fault = release_first
    command(person, "hold")
    assert (slot_of(person)["state"], subscription["pause_collection"]) == ("active", None)


def test_forget_waits_for_the_first_holds_thirty_days_less_a_moment(box, person):
    assert command(person, "forget") == "too_early"
    command(person, "hold")
    box.advance(days=29, hours=23, minutes=45)
    assert (command(person, "hold"), command(person, "forget")) == ("held", "too_early")
    box.advance(minutes=10)
    assert command(person, "forget") == "forgotten"


def test_forget_leaves_an_empty_slot_that_nothing_revives(box, clerk, stripe, person, other):
    others_customer = subscribe(other)["customer"]
    customer, untouched = due_for_forgetting(person), slot_of(other)
    person.sign_in()
    assert command(person, "forget") == "forgotten"
    assert stripe.objects[customer]["deleted"]
    assert person.user_id not in clerk.users
    after = table_of(box)
    box.delivery.settle()  # Clerk's and Stripe's own news of the deletion.
    assert deliver(box, stripe.webhook("invoice.paid", {"customer": customer})).status_code == 200
    for route in ("POST /v1/session", "POST /v1/billing/checkout", "GET /v1/identity/export"):
        assert refusal(with_token(box, person.clerk_token, route)) == (403, "account_deleted")
    assert [command(person, verb) for verb in ("hold", "release", "forget")] == [
        "forgotten",
        "not_releasable",
        "forgotten",
    ]
    assert table_of(box) == after
    assert not logged(box, "webhook_failed")
    [kept] = [item for item in after if person.pseudo_id in str(item)]
    assert (kept["clerkUserId"], kept["stripeCustomerId"], kept["tier"], kept["heldAt"]) == (None, None, "free", None)
    assert not any(each in f"{after}{box.logs.lines}{box.delivery.sent}" for each in (person.user_id, customer))
    assert (slot_of(other), tier_of(other)) == (untouched, "pro")
    assert "deleted" not in stripe.objects[others_customer]
    assert Visitor(box, person.user_id).pseudo_id != person.pseudo_id


def test_a_marker_outlasts_any_token_and_is_then_removed(box, person):
    def markers():
        return [item for item in table_of(box) if "pseudoId" not in item]

    due_for_forgetting(person)
    box.run_job("bridge")
    command(person, "forget")
    box.advance(hours=23)
    assert (box.run_job("bridge")["markersRemoved"], len(markers())) == (0, 1)
    box.advance(hours=25)
    assert (box.run_job("bridge")["markersRemoved"], markers()) == (1, [])


@pytest.mark.parametrize("verb", ["hold", "release", "forget"])
@pytest.mark.slow
def test_each_command_survives_an_outage_that_begins_at_any_call(box, clerk, stripe, withheld, verb):
    for healthy_calls in itertools.count():
        person, calls = Visitor(box), itertools.count(1)
        subscription = subscribe(person)
        invoice = add_invoice(stripe, subscription, "open", True)
        if verb != "hold":
            command(person, "hold")
            box.advance(days=30)
        break_everything(box, lambda calls=calls, healthy=healthy_calls: next(calls) > healthy)
        try:
            command(person, verb)
            answered = True
        except InvocationFailed:
            answered = False
        box.aws_watchers.clear()
        clerk.fault = stripe.fault = None
        if answered:
            box.run_job("bridge")
        else:
            command(person, verb)
        slot = slot_of(person)
        assert (slot["state"], slot["owed"]) == ({"hold": "held", "release": "active", "forget": "forgotten"}[verb], [])
        assert (not subscription["pause_collection"]) == invoice["auto_advance"] == (verb == "release")
        assert (person.user_id not in clerk.users) == (subscription["status"] == "canceled") == (verb == "forget")
        if next(calls) <= healthy_calls + 1:
            break
    assert healthy_calls >= 6


def break_everything(box, is_down):
    def aws(_):
        if is_down():
            raise aws_error()

    box.aws_watchers.append(aws)
    box.stand_ins["stripe"].fault = lambda _: stripe_error(429, "rate_limit") if is_down() else None
    box.stand_ins["clerk"].fault = lambda _: clerk_error(500, "internal_clerk_error") if is_down() else None


@pytest.mark.parametrize("status", [400, 401, 429, 500])
def test_only_a_404_from_clerk_counts_as_deleted_and_the_job_does_the_rest(box, clerk, person, withheld, status):
    customer = due_for_forgetting(person)
    clerk.requests.clear()
    clerk.fault = lambda _: clerk_error(status, f"About {person.user_id}", {"retry-after": "600"})
    with pytest.raises(InvocationFailed, match=r"^Unavailable$"):
        command(person, "forget")
    assert len(clerk.requests) == 1
    assert (slot_of(person)["clerkUserId"], slot_of(person)["stripeCustomerId"]) == (person.user_id, customer)
    assert command(person, "release") == "not_releasable"
    assert person.user_id not in "".join(box.logs.lines)
    clerk.fault = None
    clerk.users.remove(person.user_id)
    box.run_job("bridge")
    assert slot_of(person)["state"] == "forgotten"


def test_a_second_delete_that_stripe_refuses_in_some_other_way_counts_as_done(stripe, person, withheld):
    stripe.delete_customer(due_for_forgetting(person))
    stripe.fault = lambda request: stripe_error(400, "already_deleted") if request.method == "DELETE" else None
    assert command(person, "forget") == "forgotten"


def test_the_control_function_takes_only_commands(box, person):
    control = box.functions["bridge-control"]
    request = HttpRequest("POST", "/v1/session", {"authorization": f"Bearer {person.clerk_token}"})
    hold = {"action": "hold", "pseudoId": person.pseudo_id}
    session = http_event("POST /v1/session", request, {})
    for event in (session, session | hold, hold | {"action": "read"}, hold | {"pseudoId": person.user_id}, [], None):
        with pytest.raises(InvocationFailed, match=r"^ValidationError$"):
            control.invoke(event)
    assert control.invoke(hold | {"pseudoId": str(uuid.uuid4())}) == {"status": "unknown"}
    assert slot_of(person)["state"] == "active"


def test_the_job_reads_only_its_index(box):
    box.run_job("bridge")
    calls = []
    box.aws_watchers.append(calls.append)
    assert box.run_job("bridge")["finished"]
    assert {(call.operation, call.parameters["IndexName"]) for call in calls} == {("Query", "due")}
