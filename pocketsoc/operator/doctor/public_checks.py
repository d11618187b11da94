"""The checks that need no one to sign in. Each raises a `Fault` or passes."""

import time
from collections.abc import Sequence

from cryptography.hazmat.primitives.asymmetric.rsa import RSAPublicKey

from pocketsoc.operator.doctor.endpoint import Fault, Site, origin_of, shown
from pocketsoc.operator.doctor.tokens import bearer, unsigned_token, usable_keys

JWKS = "/.well-known/jwks.json"
APP_ROUTES = ("GET /v1/threads", "GET /v1/account")
"""One for each of the app's two functions."""
STREAM_ROUTE = "POST /v1/cards/confirm"
STREAM_NEEDS = {"methods": ["POST"], "headers": ["authorization", "content-type", "x-api-key"]}
BRIDGE_NEEDS = {"methods": ["POST"], "headers": ["authorization", "content-type", "idempotency-key"]}
APP_NEEDS = {"methods": ["PUT", "PATCH", "DELETE"], "headers": [*BRIDGE_NEEDS["headers"], "unlock-token"]}
SET_CLERK_ISSUER = "Set `clerk.issuer` to Clerk's Frontend API URL, and deploy PocketSocIdentity."


def set_bridge_url(bridge: Site) -> str:
    return f"Set `identity.bridge_url` to {bridge.url}, and deploy PocketSocApp."


def discovery(bridge: Site) -> None:
    document = bridge.read("GET /.well-known/openid-configuration")
    if (issuer := document.get("issuer")) != bridge.url:
        fix = "Use exactly the issuer: here, in your app and as `identity.bridge_url`. With a domain, it is that."
        raise Fault(f"The Bridge signs as {shown(issuer)}, not as {bridge.url}.", fix)
    if (address := document.get("jwks_uri")) != bridge.url + JWKS:
        raise Fault(f"It says that its keys are at {shown(address)}.", bridge.check_the_url)


def published_keys(site: Site) -> list[RSAPublicKey]:
    unreadable = ("KMS did not give the public key.", "See that each of `identity.signing_keys` is enabled in KMS.")
    if not (keys := usable_keys(site.read(f"GET {JWKS}", {"aws_unavailable": unreadable}))):
        raise Fault("There is no RS256 key of 2,048 bits or more.", site.check_the_url)
    return keys


def needs_a_token(site: Site, *routes: str) -> None:
    for route in routes:
        site.expect_refusal(route, "missing_token")


def bridge_checks_tokens(bridge: Site) -> None:
    remedies = {"jwks_unavailable": ("The Bridge cannot fetch Clerk's keys.", SET_CLERK_ISSUER)}
    bridge.expect_refusal("POST /v1/session", "invalid_token", remedies, bearer(unsigned_token()))


def app_checks_tokens(app: Site, bridge: Site, routes: Sequence[str] = APP_ROUTES) -> None:
    remedies = {"jwks_unavailable": ("The app cannot fetch the Bridge's keys.", set_bridge_url(bridge))}
    for route in routes:
        app.expect_refusal(route, "invalid_token", remedies, bearer(unsigned_token()))


def webhook(bridge: Site, sender: str) -> None:
    """The headers are there but sign nothing. Without them the Bridge would refuse before reading its secret."""
    now = str(int(time.time()))
    headers = {
        "clerk": {"svix-id": "msg_doctor", "svix-timestamp": now, "svix-signature": "v1,AAAA"},
        "stripe": {"stripe-signature": f"t={now},v1=00"},
    }
    fix = f"Put the endpoint's whsec_ value in the secret pocketsoc-{sender}-webhook-secrets."
    remedies = {
        "aws_unavailable": ("Its signing secret is empty or cannot be read.", fix),
        "webhook_secret_unavailable": ("Its signing secret holds no whsec_ value.", fix),
    }
    bridge.expect_refusal(f"POST /webhooks/{sender}", "invalid_signature", remedies, headers[sender])


def receipt_keys(app: Site) -> None:
    fix = "See that each of `app.receipt_keys` is enabled in KMS."
    if not app.read("GET /v1/receipts/keys", {"aws_unavailable": ("KMS did not give the key.", fix)}).get("items"):
        raise Fault("No key is published.", fix)


def cors(site: Site, path: str, origin: str, needs: dict[str, list[str]]) -> None:
    if origin == origin_of(site.url):
        return
    refused = (f"A page at {origin} may not call it.", "Add that origin to `origins`, and deploy both accounts.")
    asked = {"access-control-request-method": "POST", "access-control-request-headers": ",".join(needs["headers"])}
    remedies = dict.fromkeys(("foreign_origin", "no_such_route", "unexpected_response"), refused)
    answer = site.ask(f"OPTIONS {path}", remedies, headers={"origin": origin, **asked}).headers
    restore = "Deploy again, and see that no proxy in front changes the API's CORS headers."
    if (allowed := answer.get("access-control-allow-origin")) == "*":
        raise Fault("A page at any origin may call it.", restore)
    if allowed != origin:
        raise Fault(*refused)
    for kind, names in needs.items():
        listed = answer.get(f"access-control-allow-{kind}", "").lower().replace(" ", "").split(",")
        if missing := [name for name in names if name.lower() not in listed]:
            raise Fault(f"These {kind} are not allowed: {', '.join(missing)}.", restore)
