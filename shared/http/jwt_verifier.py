"""Checks RS256 tokens against an issuer's published keys: Clerk's for the Bridge, the Bridge's for the app."""

import threading
from datetime import datetime, timedelta
from typing import Any

import jwt

from shared.core.errors import Problem, Unavailable
from shared.core.log import log_failure
from shared.core.runtime import Clock

APP_AUDIENCE = "pocketsoc"
SKEW_SECONDS = 5
LONGEST_TOKEN = 8_192
KEYS_LIFETIME = timedelta(minutes=5)
KEYS_USABLE_IN_OUTAGE = timedelta(hours=1)
REFETCH_GAP = timedelta(seconds=10)


def invalid_token() -> Problem:
    return Problem(401, "invalid_token", "The token is not valid here.")


class TokenVerifier:
    def __init__(self, issuer: str, now: Clock, audience: str | None = None) -> None:
        self._issuer = issuer
        self._audience = audience
        self._now = now
        self._client = jwt.PyJWKClient(
            f"{issuer}/.well-known/jwks.json", cache_jwk_set=False, timeout=3, headers={"User-Agent": "pocketsoc"}
        )
        self._keys: list[jwt.PyJWK] = []
        self._fetched_at: datetime | None = None
        self._tried_at: datetime | None = None
        self._fetching = threading.Lock()

    def verify(self, token: str) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return the header and claims of a token that this issuer signed and that holds now."""
        try:
            if len(token) > LONGEST_TOKEN or not token.isascii():
                raise invalid_token()
            header = jwt.get_unverified_header(token)
            if header.get("alg") != "RS256":
                raise invalid_token()
            # Clerk reuses its key id for a new key, so a bad signature is a reason to refetch too.
            claims = self._decode(token, header, KEYS_LIFETIME) or self._decode(token, header, REFETCH_GAP)
        except (jwt.PyJWTError, RecursionError):
            raise invalid_token() from None
        if claims is None:
            raise invalid_token() if self._fetched_at == self._tried_at else Unavailable("jwks")
        self._check_times(claims)
        return header, claims

    def _decode(self, token: str, header: dict[str, Any], max_age: timedelta) -> dict[str, Any] | None:
        for key in self._keys_newer_than(max_age):
            if key.key_id == header.get("kid") and key.algorithm_name == "RS256":
                try:
                    return jwt.decode(
                        token,
                        key,
                        algorithms=["RS256"],
                        issuer=self._issuer,
                        audience=self._audience,
                        options={
                            "require": ["iss", "sub", "exp"],
                            "verify_aud": self._audience is not None,
                            "verify_exp": False,
                            "verify_nbf": False,
                            "verify_iat": False,
                        },
                    )
                except jwt.InvalidSignatureError:
                    continue
        return None

    def _check_times(self, claims: dict[str, Any]) -> None:
        """PyJWT reads the machine's clock and cannot be given ours."""
        now = self._now().timestamp()
        expires, *starts = claims["exp"], claims.get("nbf", 0), claims.get("iat", 0)
        if not all(isinstance(time, int | float) for time in (expires, *starts)) or max(starts) > now + SKEW_SECONDS:
            raise invalid_token()
        if not expires > now - SKEW_SECONDS:
            raise Problem(401, "token_expired", "The token has expired. Get a new one.")

    def _keys_newer_than(self, max_age: timedelta) -> list[jwt.PyJWK]:
        with self._fetching:
            now = self._now()
            if _older(self._fetched_at, max_age, now) and _older(self._tried_at, REFETCH_GAP, now):
                self._tried_at = now
                try:
                    self._keys, self._fetched_at = self._client.get_signing_keys(refresh=True), now
                except Exception as error:
                    log_failure("jwks_fetch_failed", error)
            if _older(self._fetched_at, KEYS_USABLE_IN_OUTAGE, now):
                raise Unavailable("jwks")
            return self._keys


def _older(moment: datetime | None, age: timedelta, now: datetime) -> bool:
    return moment is None or now - moment >= age
