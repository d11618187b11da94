"""The checks that follow one person's Clerk token through to a scan. They store no text."""

from cryptography.hazmat.primitives.asymmetric.rsa import RSAPublicKey

from pocketsoc.operator.doctor.endpoint import Fault, Site, shown
from pocketsoc.operator.doctor.public_checks import SET_CLERK_ISSUER, set_bridge_url
from pocketsoc.operator.doctor.tokens import bearer, claims_of, is_signed_by

CLAIMS = {"iss", "aud", "sub", "tier", "fva", "iat", "exp"}
SAMPLE_ADDRESS = "doctor@example.org"
NEW_TOKEN = "Get a new one with Clerk's getToken(), with no template. It lasts a minute."
ANOTHER_USER = "Use the token of another user."
AWS_FAILED = ("A call to DynamoDB or KMS failed.", "The function's log names the call, under `request_failed`.")


def session(bridge: Site, clerk_token: str, keys: list[RSAPublicKey]) -> str:
    """Returns the pseudonymous token."""
    clerk = claims_of(clerk_token) or {}
    remedies = {
        "token_expired": ("The Clerk token has expired.", NEW_TOKEN),
        "invalid_token": (
            f"The Bridge refuses this token, whose issuer is {shown(clerk.get('iss'))}.",
            f"{SET_CLERK_ISSUER} If that is so already: {NEW_TOKEN}",
        ),
        "unauthorized_party": (
            f"The token's origin, {shown(clerk.get('azp'))}, is not allowed.",
            "Add it to `origins`. For a native app, whose tokens name none, set `clerk.require_azp = false`.",
        ),
        "session_pending": ("Clerk wants another step of this user.", "Finish signing in, and get a new token."),
        "impersonation_refused": ("The token is an impersonator's.", "Use a token from your own sign-in."),
        "account_deleted": ("This user has been deleted.", ANOTHER_USER),
        "aws_unavailable": AWS_FAILED,
    }
    token = str(bridge.read("POST /v1/session", remedies, headers=bearer(clerk_token)).get("token"))
    claims = claims_of(token) or {}
    if claims.get("iss") != bridge.url or not any(is_signed_by(token, key) for key in keys):
        fix = "If a signing key was just changed, try again in five minutes. Otherwise deploy PocketSocIdentity."
        raise Fault("The Bridge's token does not fit its own issuer and keys.", fix)
    if set(claims) != CLAIMS or clerk.get("sub") in claims.values():
        raise Fault("The Bridge's token says more or less than it should.", "Deploy this release's Bridge.")
    return token


def account(app: Site, bridge: Site, token: str) -> None:
    remedies = {
        "invalid_token": ("The app trusts another issuer.", set_bridge_url(bridge)),
        "account_suspended": ("This user has asked for deletion.", ANOTHER_USER),
        "aws_unavailable": AWS_FAILED,
    }
    found = app.read("GET /v1/account", remedies, headers=bearer(token))
    if found.get("pseudoId") != (claims_of(token) or {})["sub"]:
        raise Fault("The answer is not this user's.", "See that no proxy in front of the API caches its answers.")


def scan(app: Site, token: str) -> bool:
    """Returns whether Haiku read the sample too."""
    remedies = {
        "scanner_unavailable": ("The detector failed, or Haiku did and is required.", "Read the gateway's log."),
        "account_locked": ("This user's account is locked.", ANOTHER_USER),
        "aws_unavailable": (
            "The model's API key is empty, or a call to DynamoDB or KMS failed.",
            f"Fill the secret pocketsoc-anthropic-api-key. {AWS_FAILED[1]}",
        ),
    }
    scanned = app.read("POST /v1/scrub", remedies, {"texts": [f"Write to {SAMPLE_ADDRESS}."]}, bearer(token))
    if not scanned.get("texts") or SAMPLE_ADDRESS in str(scanned["texts"]):
        raise Fault("An email address got through.", "See that `detection.allow` does not list it, and deploy again.")
    return scanned.get("preScreened") is True
