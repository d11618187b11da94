"""One of the addresses under examination, and what its failures mean."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from pocketsoc.errors import CommandError
from pocketsoc.library.client.errors import ApiError
from pocketsoc.library.client.transport import Api, Reply, RetryPolicy

ONE_TRY = RetryPolicy(retries=0, max_wait_seconds=0, timeout_seconds=35)
Remedies = Mapping[str, tuple[str, str]]
"""By an error's code: what it means here, and the fix."""


class Fault(Exception):
    def __init__(self, cause: str, fix: str) -> None:
        super().__init__(cause)
        self.cause, self.fix = cause, fix


def shown(value: object) -> str:
    """What a server said, made safe for a terminal."""
    return f"{value!a:.200}"


def base_url(flag: str, given: str) -> str:
    url = given.strip().rstrip("/")
    with suppress(ValueError):
        parts = urlsplit(url)
        is_plain = url.isascii() and url.isprintable() and not set(url) & set(" ?#@")
        if is_plain and parts.scheme in ("http", "https") and parts.port != 0 and (parts.hostname or "").encode("idna"):
            return url
    raise CommandError(f"{flag} must be a URL such as https://example.com, with no query or password")


def origin_of(url: str) -> str:
    """As a browser writes it."""
    parts = urlsplit(url.lower())
    return f"{parts.scheme}://{parts.netloc}".removesuffix(":443" if parts.scheme == "https" else ":80")


class Site:
    def __init__(self, flag: str, url: str, source: str) -> None:
        """`source` says where the right URL is found."""
        self.url = base_url(flag, url)
        self.check_the_url = f"Check {flag}: it is {source}."
        try:
            self._api = Api(flag, self.url, ONE_TRY)
        except ValueError as error:
            raise CommandError(str(error)) from None

    def ask(
        self, route: str, remedies: Remedies | None = None, body: object = None, headers: dict[str, str] | None = None
    ) -> Reply:
        """For a request that must succeed."""
        try:
            return self._send(route, body, headers)
        except ApiError as error:
            raise self._explained(route, error, remedies) from None

    def read(
        self, route: str, remedies: Remedies | None = None, body: object = None, headers: dict[str, str] | None = None
    ) -> dict[str, Any]:
        with suppress(ApiError, RecursionError):
            if isinstance(document := self.ask(route, remedies, body, headers).json(), dict):
                return document
        raise Fault(f"{route} did not answer with a JSON object.", self.check_the_url)

    def expect_refusal(
        self, route: str, code: str, remedies: Remedies | None = None, headers: dict[str, str] | None = None
    ) -> None:
        try:
            self._send(route, {} if route.startswith("POST") else None, headers)
        except ApiError as error:
            if error.code != code:
                raise self._explained(route, error, remedies) from None
        else:
            fix = f"{self.check_the_url} If it is right, take the API offline until you know what answered."
            raise Fault(f"{route} accepted a request that it must refuse.", fix)

    def _send(self, route: str, body: object, headers: dict[str, str] | None) -> Reply:
        method, path = route.split()
        return self._api.send(method, path, body, {**(headers or {})})

    def _explained(self, route: str, error: ApiError, remedies: Remedies | None) -> Fault:
        if remedies and error.code in remedies:
            return Fault(*remedies[error.code])
        if error.status == 0:
            return Fault(error.detail, f"{self.check_the_url} With a domain, check its DNS and its certificate.")
        code = "" if error.code == "unexpected_response" else f" {shown(error.code)}"
        cause = f"{route} answered {error.status}{code}."
        if error.status == 429:
            return Fault(cause, "It is throttled. Try again, or raise `throttle` in deploy.toml.")
        if error.status >= 500:
            return Fault(cause, "See that `paused` is off, then read the function's log, which names a bad setting.")
        return Fault(cause, self.check_the_url)
