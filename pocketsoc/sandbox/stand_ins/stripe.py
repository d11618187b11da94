"""Stripe, as far as the Bridge uses it: its errors, paging, idempotency keys and signed webhooks. No money moves."""

import hashlib
import hmac
import json
import secrets
import threading
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl

from pocketsoc.sandbox.api_gateway import match_path
from pocketsoc.sandbox.loopback import HttpRequest, json_response
from pocketsoc.sandbox.stand_ins.base import StandIn
from shared.http.response import Response

Object = dict[str, Any]
Form = dict[str, str]
API_VERSION = "2026-12-16.endive"
ID_PREFIXES = {
    "customer": "cus",
    "subscription": "sub",
    "invoice": "in",
    "checkout.session": "cs_test",
    "billing_portal.session": "bps",
}
LISTS = {"/v1/subscriptions": "subscription", "/v1/invoices": "invoice", "/v1/checkout/sessions": "checkout.session"}


def stripe_error(status: int, code: str, headers: Mapping[str, str] | None = None, **details: str) -> Response:
    kind = "api_error" if status >= 500 else "invalid_request_error"
    error = {"type": "idempotency_error" if code == "idempotency_error" else kind, "code": code}
    return json_response({"error": error | {"message": code} | details}, status, headers)


class Refused(Exception):
    def __init__(self, status: int, code: str, message: str, param: str = "id") -> None:
        self.response = stripe_error(status, code, message=message, param=param)


class StripeStandIn(StandIn):
    def __init__(self, pages_url: str, prices: Collection[str], send_webhook: Callable[[HttpRequest], None]) -> None:
        self.api_key = f"sk_test_{secrets.token_hex(12)}"
        self.webhook_secret = f"whsec_{secrets.token_hex(16)}"
        self.objects: dict[str, Object] = {}
        self.send_webhook = send_webhook
        self.largest_page = 100
        self.prices_with_tax_codes: set[str] = set()
        self._pages_url = pages_url
        self._prices = prices
        self._first_answers: dict[str, tuple[object, Response]] = {}
        self._lock = threading.RLock()
        self._routes: dict[str, Callable[..., Object]] = {
            "POST /v1/customers": lambda _: self.add("customer"),
            "GET /v1/customers/{object_id}": lambda _, object_id: self.find("customer", object_id, even_deleted=True),
            "DELETE /v1/customers/{object_id}": lambda _, object_id: self.delete_customer(object_id),
            "POST /v1/checkout/sessions": self._create_checkout,
            "POST /v1/checkout/sessions/{object_id}/expire": lambda _, object_id: self._close(object_id, "expired"),
            "POST /v1/billing_portal/sessions": self._create_portal,
            "POST /v1/subscriptions/{object_id}": self._update_subscription,
            "POST /v1/invoices/{object_id}": self._update_invoice,
        }
        super().__init__()

    def add(self, kind: str, **fields: object) -> Object:
        object_id = f"{ID_PREFIXES[kind]}_{secrets.token_hex(12)}"
        self.objects[object_id] = {"id": object_id, "object": kind, "metadata": {}, **fields}
        return self.objects[object_id]

    def find(self, kind: str, object_id: str, *, even_deleted: bool = False) -> Object:
        found = self.objects.get(object_id)
        if found is None or found["object"] != kind or (found.get("deleted") and not even_deleted):
            raise Refused(404, "resource_missing", f"No such {kind}: '{object_id}'")
        return found

    def all(self, kind: str, **having: object) -> list[Object]:
        wanted = (having | {"object": kind}).items()
        return [each for each in list(self.objects.values()) if all(each.get(name) == value for name, value in wanted)]

    def subscribe(self, customer: str, price: str, status: str = "active") -> Object:
        items = {"object": "list", "has_more": False, "data": [{"object": "subscription_item", "price": {"id": price}}]}
        fields = {"status": status, "items": items, "pause_collection": None, "cancel_at_period_end": False}
        return self._announce("customer.subscription.created", self.add("subscription", customer=customer, **fields))

    def change(self, subscription: Object, **fields: object) -> Object:
        subscription.update(fields)
        ending = "deleted" if subscription["status"] == "canceled" else "updated"
        return self._announce(f"customer.subscription.{ending}", subscription)

    def complete_checkout(self, session_id: str) -> None:
        with self._lock:
            session = self._close(session_id, "complete")
            session["subscription"] = self.subscribe(session["customer"], session["price"])["id"]
            self._announce("checkout.session.completed", session)

    def cancel_subscriptions(self, customer: str) -> None:
        for subscription in self.all("subscription", customer=customer):
            if subscription["status"] != "canceled":
                self.change(subscription, status="canceled")

    def delete_customer(self, customer_id: str) -> Object:
        customer = self.find("customer", customer_id)
        self.cancel_subscriptions(customer_id)
        customer["deleted"] = True
        return self._announce("customer.deleted", customer)

    def webhook(self, event_type: str, about: Object, api_version: str = API_VERSION) -> HttpRequest:
        now = int(time.time())  # The verifier reads the machine's clock.
        event = {"id": f"evt_{secrets.token_hex(12)}", "object": "event", "api_version": api_version, "created": now}
        body = json.dumps(event | {"type": event_type, "data": {"object": about}}, indent=2).encode()
        signature = hmac.new(self.webhook_secret.encode(), b"%d.%s" % (now, body), hashlib.sha256).hexdigest()
        return HttpRequest("POST", "/webhooks/stripe", {"stripe-signature": f"t={now},v1={signature}"}, body)

    def respond(self, request: HttpRequest) -> Response:
        if request.headers.get("authorization") != f"Bearer {self.api_key}":
            return stripe_error(401, "api_key_invalid")
        key, asked = request.headers.get("idempotency-key"), (request.path, request.body)
        with self._lock:
            if request.method != "POST" or not key:
                return self._answer(request)
            if key not in self._first_answers:
                self._first_answers[key] = asked, self._answer(request)
                return self._first_answers[key][1]
            first_asked, answer = self._first_answers[key]
        if asked != first_asked:
            return stripe_error(400, "idempotency_error")
        return replace(answer, headers={"Idempotent-Replayed": "true"})

    def _answer(self, request: HttpRequest) -> Response:
        try:
            if request.method == "GET" and request.path in LISTS:
                return json_response(self._page(request.path, request.query))
            for key, route in self._routes.items():
                method, template = key.split()
                if method == request.method and (ids := match_path(template, request.path)) is not None:
                    return json_response(route(dict(parse_qsl(request.body.decode(), keep_blank_values=True)), **ids))
        except Refused as refusal:
            return refusal.response
        return stripe_error(404, "url_invalid")

    def _page(self, path: str, query: Form) -> Object:
        if "customer" in query:
            self.find("customer", query["customer"])
        having = {name: query[name] for name in ("customer", "subscription", "status") if name in query}
        found = self.all(LISTS[path], **having)[::-1]
        if after := query.get("starting_after"):
            found = found[[each["id"] for each in found].index(after) + 1 :]
        found = [each for each in found if each["status"] != "canceled" or "status" in query]
        size = min(int(query.get("limit", 10)), self.largest_page)
        return {"object": "list", "url": path, "data": found[:size], "has_more": len(found) > size}

    def _create_checkout(self, form: Form) -> Object:
        customer, price = self.find("customer", form["customer"])["id"], form["line_items[0][price]"]
        if price not in self._prices:
            raise Refused(400, "resource_missing", f"No such price: '{price}'", "line_items[0][price]")
        managed = form.get("managed_payments[enabled]", "true").lower() == "true"  # As on some new accounts.
        if managed and price not in self.prices_with_tax_codes:
            raise Refused(400, "parameter_missing", "Managed Payments needs a product tax code.", "line_items[0]")
        urls = {name: form[name] for name in ("success_url", "cancel_url")}
        session = self.add("checkout.session", customer=customer, price=price, status="open", **urls)
        session["managed_payments"] = {"enabled": managed}
        session["url"] = f"{self._pages_url}/checkout/{session['id']}"
        return _with_metadata(session, form)

    def _close(self, session_id: str, status: str) -> Object:
        session = self.find("checkout.session", session_id)
        if session["status"] != "open" or self.objects[session["customer"]].get("deleted"):
            raise Refused(400, "checkout_not_open", "This checkout is no longer open.")
        session["status"] = status
        return session

    def _create_portal(self, form: Form) -> Object:
        customer = self.find("customer", form["customer"])["id"]
        session = self.add("billing_portal.session", customer=customer, return_url=form["return_url"])
        session["url"] = f"{self._pages_url}/portal/{session['id']}"
        return session

    def _update_subscription(self, form: Form, object_id: str) -> Object:
        subscription = self.find("subscription", object_id)
        if any(name.startswith("pause_collection") for name in form):
            if subscription["status"] in ("canceled", "incomplete", "incomplete_expired"):
                raise Refused(400, "subscription_not_updatable", "Only its metadata can be updated.")
            behavior = form.get("pause_collection[behavior]")
            if behavior and subscription["status"] == "paused":  # Stripe's documents do not say that it is allowed.
                raise Refused(400, "subscription_not_updatable", "It is paused already.", "pause_collection")
            subscription["pause_collection"] = {"behavior": behavior} if behavior else None
        return self.change(_with_metadata(subscription, form))

    def _update_invoice(self, form: Form, object_id: str) -> Object:
        invoice = self.find("invoice", object_id)
        invoice["auto_advance"] = form["auto_advance"].lower() == "true"
        return _with_metadata(invoice, form)

    def _announce(self, event_type: str, about: Object) -> Object:
        self.send_webhook(self.webhook(event_type, about))
        return about


def _with_metadata(target: Object, form: Form) -> Object:
    """An empty value removes its key."""
    given = {name[len("metadata[") : -1]: value for name, value in form.items() if name.startswith("metadata[")}
    target["metadata"] = {name: value for name, value in (target["metadata"] | given).items() if value}
    return target
