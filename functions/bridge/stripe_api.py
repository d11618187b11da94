"""What the Bridge asks of Stripe. No request holds a Clerk id or a pseudoId, and no error of Stripe's gets out."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

from functions.bridge.tiers import Subscription
from shared.core.deadline import Deadline
from shared.core.errors import Unavailable
from shared.core.log import log_failure, log_refusal

if TYPE_CHECKING:
    from stripe._v1_services import V1Services

TIMEOUT_SECONDS = 4
RETRY_PAUSE_SECONDS = 0.5  # The SDK's.
PAGE = 100
HOLD_MARK = "pocketsoc_hold"
"""Set by the same request that pauses something, so that a release undoes only what a hold did."""


class StripeFailed(Unavailable):
    def __init__(self, *, replayed: bool = False) -> None:
        super().__init__("stripe")
        self.replayed = replayed
        """Stripe has stored this failure under the idempotency key, and will repeat it for a day."""


class StripeApi:
    def __init__(self, api_key: Callable[[], str], url: str, *, managed_payments: bool) -> None:
        self._api_key = api_key
        self._url = url
        self._managed_payments = managed_payments

    def create_customer(self, idempotency_key: str, deadline: Deadline) -> str:
        with self._calling(deadline) as v1:
            return v1.customers.create({}, {"idempotency_key": idempotency_key}).id

    def delete_customer(self, customer: str, deadline: Deadline) -> None:
        """Also cancels their subscriptions and removes their cards."""
        from stripe import InvalidRequestError

        with self._calling(deadline) as v1:
            try:
                v1.customers.delete(customer)
            except InvalidRequestError as error:
                if error.code != "resource_missing" and not self._is_deleted(customer, deadline):
                    raise

    def subscriptions(self, customer: str, deadline: Deadline) -> list[Subscription] | None:
        """Those that are not cancelled, or None if the customer has been deleted."""
        from stripe import InvalidRequestError

        with self._calling(deadline) as v1:
            try:
                found = _every(v1.subscriptions.list({"customer": customer, "limit": PAGE}), deadline)
            except InvalidRequestError:
                # "No such customer" is also what the key of another Stripe account gets, so ask.
                if self._is_deleted(customer, deadline):
                    return None
                raise
        return None if not found and self._is_deleted(customer, deadline) else list(map(_subscription, found))

    def checkout_url(self, customer: str, price: str, return_url: str, deadline: Deadline) -> str:
        """Keeps one checkout open at a time, so that a second tab or a retry cannot buy a second subscription."""
        for session in self._open_checkouts(customer, deadline):
            if (session["metadata"].get("price"), session["success_url"]) == (price, return_url):
                return str(session["url"])
            self._expire_checkout(session["id"], deadline)
        with self._calling(deadline) as v1:
            created = v1.checkout.sessions.create(
                {
                    "mode": "subscription",
                    "customer": customer,
                    "line_items": [{"price": price, "quantity": 1}],
                    "metadata": {"price": price},
                    # Always stated: some accounts have it on by default, and it refuses a product without a tax code.
                    "managed_payments": {"enabled": self._managed_payments},
                    "success_url": return_url,
                    "cancel_url": return_url,
                }
            )
        return str(created.url)

    def portal_url(self, customer: str, return_url: str, deadline: Deadline) -> str:
        with self._calling(deadline) as v1:
            return v1.billing_portal.sessions.create({"customer": customer, "return_url": return_url}).url

    def expire_checkouts(self, customer: str, deadline: Deadline) -> None:
        for session in self._open_checkouts(customer, deadline):
            self._expire_checkout(session["id"], deadline)

    def stop_charges(self, subscription: Subscription, deadline: Deadline) -> None:
        """Pausing leaves a cancellation alone. It does not stop the retries of earlier invoices, so those are next."""
        # A paused subscription makes no invoices. If it resumes, that webhook brings us here again.
        if not subscription.collection_paused and subscription.status != "paused":
            pause = {"pause_collection": {"behavior": "keep_as_draft"}, "metadata": {HOLD_MARK: "yes"}}
            self._update_subscription(subscription, pause, deadline)
        for invoice in self._unpaid_invoices(subscription, deadline):
            if invoice["auto_advance"]:
                self._set_collection(invoice, deadline, automatic=False)

    def resume_charges(self, subscription: Subscription, deadline: Deadline) -> None:
        """A renewal that fell within the hold is collected now. The mark goes last, so that a retry finds it."""
        ours = subscription.paused_by_hold
        if ours and subscription.collection_paused:
            self._update_subscription(subscription, {"pause_collection": ""}, deadline)
        for invoice in self._unpaid_invoices(subscription, deadline):
            kept_as_draft = ours and invoice["status"] == "draft" and not invoice["auto_advance"]
            if kept_as_draft or _marked(invoice):
                self._set_collection(invoice, deadline, automatic=True)
        if ours:
            self._update_subscription(subscription, {"metadata": {HOLD_MARK: ""}}, deadline)

    def _is_deleted(self, customer: str, deadline: Deadline) -> bool:
        with self._calling(deadline) as v1:
            return v1.customers.retrieve(customer).to_dict().get("deleted") is True

    def _open_checkouts(self, customer: str, deadline: Deadline) -> list[dict[str, Any]]:
        with self._calling(deadline) as v1:
            return _every(v1.checkout.sessions.list({"customer": customer, "status": "open", "limit": PAGE}), deadline)

    def _expire_checkout(self, session_id: str, deadline: Deadline) -> None:
        with self._calling(deadline) as v1:
            v1.checkout.sessions.expire(session_id)

    def _update_subscription(self, subscription: Subscription, changes: Any, deadline: Deadline) -> None:
        with self._calling(deadline) as v1:
            v1.subscriptions.update(subscription.id, changes)

    def _unpaid_invoices(self, subscription: Subscription, deadline: Deadline) -> list[dict[str, Any]]:
        with self._calling(deadline) as v1:
            invoices = _every(v1.invoices.list({"subscription": subscription.id, "limit": PAGE}), deadline)
        return [invoice for invoice in invoices if invoice["status"] in ("draft", "open")]

    def _set_collection(self, invoice: dict[str, Any], deadline: Deadline, *, automatic: bool) -> None:
        with self._calling(deadline) as v1:
            mark = {HOLD_MARK: "" if automatic else "yes"}
            v1.invoices.update(invoice["id"], {"auto_advance": automatic, "metadata": mark})

    @cached_property
    def _connections(self) -> Any:
        import requests

        return requests.Session()

    @contextmanager
    def _calling(self, deadline: Deadline) -> Iterator["V1Services"]:
        """A client whose two attempts fit the time left. The SDK is imported here: signing in never needs it."""
        import stripe

        stripe.enable_telemetry = False
        api_key = self._api_key().strip()
        timeout = min(TIMEOUT_SECONDS, (deadline.seconds_left - RETRY_PAUSE_SECONDS) / 2)
        if timeout <= 0:
            raise StripeFailed
        http = stripe.RequestsClient(timeout=timeout, session=self._connections)
        client = stripe.StripeClient(
            api_key, base_addresses={"api": self._url}, max_network_retries=1, http_client=http
        )
        try:
            yield client.v1
        except stripe.StripeError as error:
            log_failure("stripe_failed", error)
            log_refusal("stripe_answered", error.http_status, error.code, getattr(error, "param", None))
            raise StripeFailed(replayed=(error.headers or {}).get("Idempotent-Replayed") == "true") from None


def _every(page: Any, deadline: Deadline) -> list[dict[str, Any]]:
    """The objects of this page and those after it, as plain dicts, which the SDK's own objects are not."""
    found = [each.to_dict() for each in page.data]
    while page.has_more:
        if deadline.seconds_left < 2 * TIMEOUT_SECONDS + RETRY_PAUSE_SECONDS:
            raise StripeFailed
        page = page.next_page()
        found += [each.to_dict() for each in page.data]
    return found


def _subscription(fields: dict[str, Any]) -> Subscription:
    prices = tuple(item["price"]["id"] for item in fields["items"]["data"])
    return Subscription(fields["id"], fields["status"], prices, bool(fields.get("pause_collection")), _marked(fields))


def _marked(fields: dict[str, Any]) -> bool:
    return HOLD_MARK in (fields.get("metadata") or {})
