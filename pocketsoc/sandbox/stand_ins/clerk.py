"""Clerk: session tokens and their JWKS, the call that deletes a user, and webhooks signed as Svix signs them."""

import base64
import json
import secrets
import threading
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from functools import cache
from typing import Any

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa
from jwt.algorithms import RSAAlgorithm
from standardwebhooks import Webhook

from pocketsoc.sandbox.api_gateway import match_path
from pocketsoc.sandbox.loopback import HttpRequest, json_response
from pocketsoc.sandbox.stand_ins.base import StandIn
from shared.core.runtime import Clock
from shared.http.response import Response

INSTANCE = "ins_stand_in"
TOKEN_SECONDS = 600  # Clerk's own last 60, which is short for trying things by hand.
_making_key = threading.Lock()


def new_key() -> rsa.RSAPrivateKey:
    return rsa.generate_private_key(public_exponent=65537, key_size=2048)


_process_key = cache(new_key)


def clerk_error(status: int, code: str, headers: Mapping[str, str] | None = None) -> Response:
    return json_response({"errors": [{"code": code, "message": code, "long_message": code}]}, status, headers)


class ClerkStandIn(StandIn):
    def __init__(self, now: Clock, origin: str, send_webhook: Callable[[HttpRequest], None]) -> None:
        self.secret_key = f"sk_test_{secrets.token_hex(12)}"
        self.webhook_secret = f"whsec_{base64.b64encode(secrets.token_bytes(24)).decode()}"
        self.users: set[str] = set()
        self.rotated_key: rsa.RSAPrivateKey | None = None
        """Replaces the signing key, under the same key id."""
        self._successors: dict[str, str] = {}
        self._now = now
        self._origin = origin
        self._send_webhook = send_webhook
        super().__init__()

    @property
    def key(self) -> rsa.RSAPrivateKey:
        with _making_key:
            return self.rotated_key or _process_key()

    def sign_up(self, name: str | None = None) -> str:
        """The user's id. Clerk never reuses one, so whoever comes back after deletion is a new user."""
        user_id = f"user_{name.removeprefix('user_')}" if name else _new_id("user")
        while user_id in self._successors:
            user_id = self._successors[user_id]
        self.users.add(user_id)
        return user_id

    def claims(self, user_id: str, minutes_since_verified: int = 0) -> dict[str, Any]:
        now = int(self._now().timestamp())
        times = {"iat": now, "nbf": now - 10, "exp": now + TOKEN_SECONDS, "fva": [minutes_since_verified, -1]}
        session = {"sid": _new_id("sess"), "jti": secrets.token_hex(10), "sts": "active", "v": 2}
        return {"iss": self.url, "sub": user_id, "azp": self._origin, **times, **session}

    def sign(self, claims: dict[str, Any], **header: object) -> str:
        return jwt.encode(claims, self.key, "RS256", {"kid": INSTANCE, "cat": "cl_B7d4PD111AAA", **header})

    def delete_user(self, user_id: str) -> bool:
        """Whether there was such a user."""
        try:
            self.users.remove(user_id)
        except KeyError:
            return False
        self._successors[user_id] = _new_id("user")
        self._send_webhook(self.webhook("user.deleted", _deleted(user_id)))
        return True

    def webhook(self, event_type: str, data: object) -> HttpRequest:
        envelope = {"object": "event", "instance_id": INSTANCE, "timestamp": int(self._now().timestamp() * 1000)}
        body = json.dumps(envelope | {"type": event_type, "data": data}).encode()
        message_id, sent = _new_id("msg"), datetime.now(UTC)  # The verifier reads the machine's clock.
        headers = {
            "svix-id": message_id,
            "svix-timestamp": str(int(sent.timestamp())),
            "svix-signature": Webhook(self.webhook_secret).sign(message_id, sent, body),
        }
        return HttpRequest("POST", "/webhooks/clerk", headers, body)

    def respond(self, request: HttpRequest) -> Response:
        if (request.method, request.path) == ("GET", "/.well-known/jwks.json"):
            key = RSAAlgorithm.to_jwk(self.key.public_key(), as_dict=True)
            return json_response({"keys": [key | {"kid": INSTANCE, "use": "sig", "alg": "RS256"}]})
        if request.headers.get("authorization") != f"Bearer {self.secret_key}":
            return clerk_error(401, "clerk_key_invalid")
        user = match_path("/v1/users/{id}", request.path)
        if request.method == "DELETE" and user and self.delete_user(user["id"]):
            return json_response(_deleted(user["id"]))
        return clerk_error(404, "resource_not_found")


def _deleted(user_id: str) -> dict[str, object]:
    return {"object": "user", "id": user_id, "deleted": True}


def _new_id(prefix: str) -> str:
    return f"{prefix}_{secrets.token_hex(14)}"
