"""Decides whether a token is a signed-in person's own Clerk session. Clerk's SDK lets too much through."""

from dataclasses import dataclass
from typing import Any, TypeGuard

from functions.bridge.mapping import LONGEST_CLERK_TOKEN
from functions.bridge.settings import HttpSettings
from shared.core.errors import Problem
from shared.core.runtime import Clock
from shared.http.jwt_verifier import TokenVerifier, invalid_token

SESSION_CATEGORY = "cl_B7d4PD111AAA"
ACCESS_TOKEN_TYPES = ("at+jwt", "application/at+jwt")
NO_SUCH_FACTOR = -1


@dataclass(frozen=True, repr=False)
class ClerkUser:
    id: str
    verified_recently: bool


def is_user_id(value: object) -> TypeGuard[str]:
    return isinstance(value, str) and value.startswith("user_") and value.isprintable() and len(value) <= 255


class ClerkSessions:
    def __init__(self, settings: HttpSettings, now: Clock) -> None:
        self._tokens = TokenVerifier(settings.clerk_issuer, now)
        self._parties = [party.rstrip("/") for party in settings.clerk_authorized_parties]
        self._settings = settings
        self._now = now

    def verify(self, token: str) -> ClerkUser:
        header, claims = self._tokens.verify(token)
        if not _is_session_token(header, claims) or claims["exp"] > (self._now() + LONGEST_CLERK_TOKEN).timestamp():
            raise invalid_token()
        party = claims.get("azp")
        if party not in self._parties and (party is not None or self._settings.clerk_require_azp):
            raise Problem(401, "unauthorized_party", "The token was issued to an origin that is not allowed here.")
        if claims.get("sts", "active") != "active":
            raise Problem(401, "session_pending", "Finish signing in with Clerk first.")
        if claims.get("act") is not None:
            raise Problem(403, "impersonation_refused", "Nobody may sign in here on another person's behalf.")
        return ClerkUser(claims["sub"], self._verified_recently(claims))

    def _verified_recently(self, claims: dict[str, Any]) -> bool:
        """As Clerk's `strict` level: by the second factor if the person has one, else by the first."""
        match claims.get("fva"), claims.get("iat"):
            case [int(first), int(second)], int(issued):
                minutes = first if second == NO_SUCH_FACTOR else second
                token_age = max(0, self._now().timestamp() - issued) / 60
                return minutes >= 0 and minutes + token_age < self._settings.recent_verification_minutes
        return False


def _is_session_token(header: dict[str, Any], claims: dict[str, Any]) -> bool:
    """The same key signs machine tokens, OAuth access tokens and JWT templates."""
    return (
        str(header.get("typ")).lower() not in ACCESS_TOKEN_TYPES
        and header.get("cat", SESSION_CATEGORY) == SESSION_CATEGORY
        and is_user_id(claims["sub"])
        and bool(claims.get("sid"))
    )
