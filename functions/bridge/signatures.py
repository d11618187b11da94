"""Checks a webhook's signature on its raw body. The libraries' errors can quote a secret, so none is passed on."""

import re
from collections.abc import Callable
from contextlib import suppress

from standardwebhooks import Webhook, WebhookVerificationError

from shared.core.errors import Problem, Unavailable
from shared.http.request import Request

SECRET = re.compile(r"whsec_[A-Za-z0-9+/=_-]+")
TOLERANCE_SECONDS = 300


class Signatures:
    """Each reader returns one or more signing secrets, so that one can be replaced without a gap."""

    def __init__(self, clerk_secrets: Callable[[], str], stripe_secrets: Callable[[], str]) -> None:
        self._clerk_secrets = clerk_secrets
        self._stripe_secrets = stripe_secrets

    def check_clerk(self, request: Request) -> None:
        headers = {f"webhook-{part}": _header(request, f"svix-{part}") for part in ("id", "timestamp", "signature")}
        for secret in _each(self._clerk_secrets):
            with suppress(WebhookVerificationError, ValueError):
                Webhook(secret).verify(request.body, headers, json_parse=False)
                return
        raise _invalid_signature()

    def check_stripe(self, request: Request) -> None:
        header = _header(request, "stripe-signature")
        from stripe import SignatureVerificationError, WebhookSignature

        for secret in _each(self._stripe_secrets):
            with suppress(SignatureVerificationError, ValueError):
                WebhookSignature.verify_header(request.body, header, secret, TOLERANCE_SECONDS)
                return
        raise _invalid_signature()


def _header(request: Request, name: str) -> str:
    value = request.headers.get(name, "")
    if not value or not value.isascii():
        raise _invalid_signature()
    return value


def _each(read: Callable[[], str]) -> list[str]:
    if secrets := SECRET.findall(read()):
        return secrets
    raise Unavailable("webhook_secret")


def _invalid_signature() -> Problem:
    return Problem(400, "invalid_signature", "The signature is missing, wrong or more than five minutes old.")
