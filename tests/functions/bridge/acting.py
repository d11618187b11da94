"""Plays the browser, Clerk, Stripe and the app account against the Bridge's real handlers."""

import json

import httpx

from pocketsoc.sandbox.loopback import HttpRequest
from shared.aws.dynamo import from_wire, to_wire
from tests.support import aws_error


def deliver(box, request):
    """Unlike the front door, this leaves background deliveries waiting."""
    response = box.bridge_api.respond(request)
    return httpx.Response(response.status, headers=response.headers, content=response.body)


def with_token(box, token, route="POST /v1/session", body=None):
    sent = b"" if body is None else json.dumps(body).encode()
    return deliver(box, HttpRequest(*route.split(), {"authorization": f"Bearer {token}"}, sent))


def command(person, action):
    return person.box.functions["bridge-control"].invoke({"action": action, "pseudoId": person.pseudo_id})["status"]


def slot_of(person):
    key = to_wire({"pk": person.pseudo_id, "sk": "slot"})
    return from_wire(person.box.identity.client("dynamodb").get_item(TableName="mapping", Key=key)["Item"])


def table_of(box):
    return box.identity.items("mapping")


def checkout(person, **body):
    return with_token(person.box, person.clerk_token, "POST /v1/billing/checkout", body)


def customer_of(person):
    person.bridge("POST", "/v1/billing/portal").raise_for_status()
    return slot_of(person)["stripeCustomerId"]


def subscribe(person, price="price_pro", status="active"):
    subscription = person.box.stand_ins["stripe"].subscribe(customer_of(person), price, status)
    person.box.delivery.settle()
    return subscription


def tier_of(person):
    person.sign_in()
    return person.tier


def events_about(person, detail_type):
    entries = [entry for sent in person.box.delivery.sent for entry in sent.get("Entries", [])]
    details = [json.loads(entry["Detail"]) for entry in entries if entry.get("DetailType") == detail_type]
    return [detail for detail in details if detail["pseudoId"] == person.pseudo_id]


def break_aws(box, operation):
    def fail(call):
        if call.operation == operation:
            raise aws_error(operation=operation)

    box.aws_watchers.append(fail)
