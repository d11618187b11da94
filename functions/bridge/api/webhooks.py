"""A webhook is only a signal. One id is read from it, and nothing of it is stored or logged."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from functions.bridge.billing import customer_changed
from functions.bridge.clerk_sessions import is_user_id
from functions.bridge.deletion import clerk_deleted_user
from functions.bridge.wiring import Core, Dependencies
from shared.core.deadline import Deadline
from shared.core.errors import Problem
from shared.core.log import log
from shared.core.models import Model
from shared.http.request import Request
from shared.http.routes import Routes

SECONDS_FOR_CLERK = 12  # Svix gives up after 15.


class Sender(StrEnum):
    CLERK = "clerk"
    STRIPE = "stripe"


@dataclass(frozen=True, repr=False)
class Delivery:
    core: Core
    event: Any
    deadline: Deadline


class Received(Model):
    received: bool = True


def signed_by_clerk(deps: Dependencies, request: Request) -> Delivery:
    deadline = request.deadline.within(SECONDS_FOR_CLERK)
    with _reporting(Sender.CLERK, verified=False):
        deps.signatures.check_clerk(request)
    return Delivery(deps.core, _parse(request.body), deadline)


def signed_by_stripe(deps: Dependencies, request: Request) -> Delivery:
    with _reporting(Sender.STRIPE, verified=False):
        deps.signatures.check_stripe(request)
    return Delivery(deps.core, _parse(request.body), request.deadline)


routes = Routes(signed_by_clerk, needs_token=False)


@routes("POST /webhooks/clerk")
def receive_clerk_event(delivery: Delivery) -> Received:
    """Signed by Clerk. `user.deleted` starts the deletion of the account; other events are ignored."""
    with _reporting(Sender.CLERK, verified=True):
        match delivery.event:
            case {"type": "user.deleted", "data": {"id": user_id}} if is_user_id(user_id):
                clerk_deleted_user(delivery.core, user_id, delivery.deadline)
            case {"type": str(other)} if other != "user.deleted":
                pass
            case _:
                raise Problem(400, "invalid_event", "The body is not a Clerk event, or names no user.")
    return Received()


@routes("POST /webhooks/stripe", guard=signed_by_stripe)
def receive_stripe_event(delivery: Delivery) -> Received:
    """Signed by Stripe. Any event about a known customer makes the Bridge read their subscriptions afresh."""
    with _reporting(Sender.STRIPE, verified=True):
        if customer_id := _customer_in(delivery.event):
            customer_changed(delivery.core, customer_id, delivery.deadline)
    return Received()


def _customer_in(event: Any) -> str | None:
    """Unlike periods and an invoice's subscription, the customer is in the same place in every API version."""
    match event:
        case {"data": {"object": {"object": "customer", "id": str(found)} | {"customer": str(found)}}}:
            return found
        case {"data": {"object": {"customer": {"id": str(found)}}}}:
            return found
        case {"data": {"object": dict()}}:
            return None
    raise Problem(400, "invalid_event", "The body is not a Stripe snapshot event. Thin events are not supported.")


def _parse(body: bytes) -> Any:
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        return None


@contextmanager
def _reporting(sender: Sender, *, verified: bool) -> Iterator[None]:
    try:
        yield
    except Exception:
        log("webhook_failed", sender=sender, verified=verified)
        raise
