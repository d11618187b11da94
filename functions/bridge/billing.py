"""Checkout and the portal, the customer that both need, and what a Stripe webhook sets off."""

import secrets
from collections.abc import Callable

from functions.bridge.pending_work import settle
from functions.bridge.sign_in import account_deleted
from functions.bridge.slot import Slot, State
from functions.bridge.stripe_api import StripeFailed
from functions.bridge.tiers import STILL_BILLED
from functions.bridge.wiring import Core
from shared.core.deadline import Deadline
from shared.core.errors import Conflict, Problem


def start_checkout(core: Core, pseudo_id: str, price: str, return_url: str, deadline: Deadline) -> str:
    slot = _active(core.mapping.linked_slot(pseudo_id))
    if slot.stripe_customer_id:  # Ask Stripe, since the webhook of a purchase may still be on its way.
        subscriptions = core.stripe.subscriptions(slot.stripe_customer_id, deadline)
        if subscriptions is None:
            slot = _refresh(core, pseudo_id, deadline)
        elif any(subscription.status in STILL_BILLED for subscription in subscriptions):
            raise Problem(409, "already_subscribed", "There is a subscription already. Change it in the portal.")
    url = core.stripe.checkout_url(_customer(core, slot, deadline), price, return_url, deadline)
    _active(core.mapping.linked_slot(pseudo_id))  # A hold that began meanwhile could not have expired this checkout.
    return url


def open_portal(core: Core, pseudo_id: str, return_url: str, deadline: Deadline) -> str:
    """Open during a hold too, so that a person can still cancel and fetch their invoices."""
    return core.stripe.portal_url(_customer(core, core.mapping.linked_slot(pseudo_id), deadline), return_url, deadline)


def customer_changed(core: Core, customer_id: str, deadline: Deadline) -> None:
    if pseudo_id := core.mapping.pseudo_id_of_customer(customer_id):
        _refresh(core, pseudo_id, deadline)


def _refresh(core: Core, pseudo_id: str, deadline: Deadline) -> Slot:
    """Saving first voids any sync that is under way, which may have read Stripe before the change."""
    slot = core.mapping.change(pseudo_id, Slot.billing_changed)
    return slot if slot.past_return else settle(core, slot, deadline)


def _active(slot: Slot) -> Slot:
    if slot.closed:
        raise account_deleted()
    if slot.state is not State.ACTIVE:
        raise Problem(403, "account_suspended", "This account is to be deleted. Cancel the deletion first.")
    return slot


def _customer(core: Core, slot: Slot, deadline: Deadline) -> str:
    """Every racing or repeated request uses the idempotency key that the first one saved, and so gets one customer."""
    if not slot.stripe_customer_id:
        slot = core.mapping.change(slot.pseudo_id, _with_customer_request)
    if key := slot.customer_request:
        try:
            created = core.stripe.create_customer(key, deadline)
        except StripeFailed as failure:
            if failure.replayed:
                core.mapping.change(slot.pseudo_id, _end_request(key, None))
            raise
        slot = core.mapping.change(slot.pseudo_id, _end_request(key, created))
        if slot.stripe_customer_id != created:
            core.stripe.delete_customer(created, deadline)
    if not slot.stripe_customer_id:
        raise Conflict
    return slot.stripe_customer_id


def _with_customer_request(slot: Slot) -> Slot:
    if slot.stripe_customer_id or _active(slot).customer_request:
        return slot
    return slot.but(customer_request=secrets.token_urlsafe(24))


def _end_request(key: str, customer_id: str | None) -> Callable[[Slot], Slot]:
    def edit(slot: Slot) -> Slot:
        if slot.customer_request != key or slot.past_return:
            return slot
        return slot.but(customer_request=None, stripe_customer_id=customer_id)

    return edit
