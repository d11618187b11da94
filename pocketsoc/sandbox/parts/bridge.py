"""The identity account: the Bridge's two functions, with Clerk and Stripe around them."""

from contextlib import suppress
from functools import partial

from pydantic import Field

from functions.bridge import control, handler, retry_job
from functions.bridge.mapping import DUE_INDEX
from pocketsoc.sandbox.cloud import Index
from pocketsoc.sandbox.front_door import Control
from pocketsoc.sandbox.lambdas import Env
from pocketsoc.sandbox.loopback import HttpRequest, json_response
from pocketsoc.sandbox.sandbox import Sandbox
from pocketsoc.sandbox.stand_ins.clerk import ClerkStandIn
from pocketsoc.sandbox.stand_ins.stripe import StripeStandIn
from pocketsoc.sandbox.stand_ins.stripe_pages import stripe_pages
from shared.core.errors import NotFound, Problem
from shared.core.models import Model
from shared.http.request import Request
from shared.http.response import Response

PRICES = "price_plus=plus,price_pro=pro"
WEBHOOK_ATTEMPTS = 3


class SignIn(Model):
    user_id: str | None = Field(None, pattern=r"^[\w.@+:|=~ -]{0,128}$")
    verified_recently: bool = True


class DeleteUser(Model):
    user_id: str


def deploy(box: Sandbox) -> None:
    def send_webhook(request: HttpRequest) -> None:
        box.delivery.later(partial(_deliver, box, request))

    account = box.identity
    prices = [entry.split("=")[0].strip() for entry in box.settings.get("POCKETSOC_STRIPE_PRICES", PRICES).split(",")]
    clerk = box.add_stand_in("clerk", ClerkStandIn(box.now, box.url, send_webhook))
    stripe = box.add_stand_in("stripe", StripeStandIn(f"{box.url}/sandbox", prices, send_webhook))
    both: Env = {
        "IDENTITY_TABLE": account.create_table(
            "mapping", Index(DUE_INDEX, "dueShard", "dueAt"), kms_key=account.create_key()
        ),
        "EVENT_BUS": "default",  # Deployed, a bus of the Bridge's own, whose one rule forwards to the app account.
        "CLERK_KEY_SECRET": account.create_secret("clerk-secret-key", clerk.secret_key),
        "CLERK_API_URL": f"{clerk.url}/v1",
        "STRIPE_KEY_SECRET": account.create_secret("stripe-api-key", stripe.api_key),
        "STRIPE_API_URL": stripe.url,
        "STRIPE_PRICES": PRICES,
    }
    http_only: Env = {
        "BRIDGE_URL": box.bridge_api.url,
        "SIGNING_KEYS": lambda: box.once(signing_key),
        "CLERK_ISSUER": clerk.url,
        "CLERK_AUTHORIZED_PARTIES": box.url,
        "CLERK_WEBHOOK_SECRET": account.create_secret("clerk-webhook-secrets", clerk.webhook_secret),
        "STRIPE_WEBHOOK_SECRET": account.create_secret("stripe-webhook-secrets", stripe.webhook_secret),
        "RETURN_URLS": ",".join(f"{origin}/" for origin in box.door.origins),
    }
    bridge = box.add_function("bridge", account, handler.build, {**both, **http_only})
    box.bridge_api.add(handler.ROUTES, bridge)
    box.add_job(retry_job.NAME, "rate(5 minutes)", bridge)
    box.add_function("bridge-control", account, control.build, both, timeout=20)
    box.door.controls |= _clerk_controls(clerk) | stripe_pages(stripe)


def signing_key(box: Sandbox) -> str:
    return box.identity.create_key("RSA_2048")


def _deliver(box: Sandbox, webhook: HttpRequest) -> None:
    """Clerk and Stripe try again over days; here they do so at once."""
    for _ in range(WEBHOOK_ATTEMPTS):
        with suppress(Problem):
            if box.bridge_api.respond(webhook).status < 300:
                return


def _clerk_controls(clerk: ClerkStandIn) -> dict[str, Control]:
    def sign_in(request: Request) -> Response:
        asked = request.parse_body(SignIn)
        user_id = clerk.sign_up(asked.user_id)
        token = clerk.sign(clerk.claims(user_id, minutes_since_verified=0 if asked.verified_recently else 120))
        return json_response({"userId": user_id, "clerkToken": token})

    def delete_user(request: Request) -> Response:
        if not clerk.delete_user(request.parse_body(DeleteUser).user_id):
            raise NotFound
        return Response(204)

    return {"POST /sandbox/sign-in": sign_in, "POST /sandbox/delete-user": delete_user}
