"""One HTTP request, tried again while that may help."""

import json
import random
import time
import urllib.request
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from email.message import Message
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from typing import Any
from urllib.error import URLError
from urllib.parse import urlsplit

from pocketsoc.library.client.errors import ApiError
from pocketsoc.library.client.events import events_of

TRANSIENT_STATUSES = (0, 429, 502, 503, 504)
FIRST_WAIT_SECONDS = 0.5
OnText = Callable[[str], object]


@dataclass(frozen=True, repr=False)
class Reply:
    status: int
    """0 if no answer came."""
    headers: Message = field(default_factory=Message)
    body: bytes = b""
    failure: type | None = None
    """Why none came. Only the kind is kept, since such an error can hold a part of the body."""

    def json(self) -> Any:
        if self.status == 204:
            return None
        with suppress(ValueError):  # Not chained: the parser's own error holds the body.
            return json.loads(self.body)
        raise self.unexpected()

    def error(self) -> ApiError:
        if self.failure:
            return ApiError(0, {"code": "network_error", "detail": f"No answer came ({self.failure.__name__})."})
        if self.headers.get_content_type() == "application/problem+json":
            with suppress(ApiError):
                match problem := self.json():
                    case {"code": str(), "detail": str()}:
                        return ApiError(self.status, problem, self._retry_after())
        return self.unexpected()

    def unexpected(self) -> ApiError:
        """The body is left out: a proxy's error page may repeat the request."""
        detail = f"An answer with status {self.status} is not the API's own. Check the URL."
        return ApiError(self.status, {"code": "unexpected_response", "detail": detail}, self._retry_after())

    def _retry_after(self) -> float | None:
        stated = self.headers.get("retry-after", "")
        try:
            return (
                int(stated) if stated.isdecimal() else max(0, parsedate_to_datetime(stated).timestamp() - time.time())
            )
        except ValueError:
            return None


@dataclass(frozen=True)
class RetryPolicy:
    retries: int
    max_wait_seconds: float
    timeout_seconds: float


class Api:
    def __init__(self, name: str, url: str, policy: RetryPolicy) -> None:
        address = urlsplit(url)
        loopback = address.hostname in ("localhost", "127.0.0.1", "::1")
        if address.scheme != "https" and not (address.scheme == "http" and loopback):
            raise ValueError(f"{name} must be an https URL, or an http one on this machine")
        self._url = url.rstrip("/")
        self._policy = policy
        # No handler for redirects, which would carry the token elsewhere, and none that raises on a refusal.
        self._opener = urllib.request.OpenerDirector()
        self._opener.add_handler(urllib.request.ProxyHandler({} if loopback else None))
        self._opener.add_handler(urllib.request.HTTPHandler())
        if address.scheme == "https":
            self._opener.add_handler(urllib.request.HTTPSHandler())

    def send(
        self, method: str, path: str, body: object, headers: dict[str, str | None], on_text: OnText | None = None
    ) -> Reply:
        """`on_text` gets a stream's text so far. Each try starts again from no text."""
        request, tried, maybe_done = self._request(method, path, body, headers), 0, False
        while not 200 <= (reply := self._once(request, on_text)).status < 300:
            error = reply.error()
            if maybe_done and method == "DELETE" and error.code == "not_found":
                return Reply(204)
            longest = self._policy.max_wait_seconds
            backoff = min(FIRST_WAIT_SECONDS * 2**tried * random.uniform(0.5, 1), longest)
            wait = max(error.retry_after or 0, backoff)
            if tried >= self._policy.retries or wait > longest or not _is_retryable(error):
                raise error
            tried, maybe_done = tried + 1, maybe_done or error.status == 0 or error.status >= 500
            time.sleep(wait)
        return reply

    def _request(self, method: str, path: str, body: object, given: dict[str, str | None]) -> urllib.request.Request:
        """Checks what urllib would, whose errors quote the value."""
        if not (path.startswith("/") and _is_printable_ascii(path)) or " " in path:
            raise ValueError("a path starts with / and is URL-encoded")
        headers = {name: value for name, value in given.items() if value}
        for name, value in headers.items():
            if not _is_printable_ascii(value):
                raise ValueError(f"the {name} header takes only printable ASCII")
        if body is None or isinstance(body, bytes):
            content, kind = body, "application/octet-stream"
        else:  # A lone surrogate goes as its JSON escape, for the service to refuse by name.
            content, kind = json.dumps(body, ensure_ascii=False).encode(errors="backslashreplace"), "application/json"
        if content is not None:
            headers.setdefault("content-type", kind)
        return urllib.request.Request(self._url + path, content, {"user-agent": "pocketsoc", **headers}, method=method)

    def _once(self, request: urllib.request.Request, on_text: OnText | None) -> Reply:
        with closing(self._receive(request)) as received:
            while isinstance(latest := next(received), str):
                if on_text:
                    on_text(latest)  # Outside `_receive`, so that its own errors do not pass for the network's.
            return latest

    def _receive(self, request: urllib.request.Request) -> Generator[str | Reply, None, None]:
        """A stream's text so far, as often as it grows, and lastly the reply."""
        failure: type = EOFError
        try:
            with self._opener.open(request, timeout=self._policy.timeout_seconds) as response:
                if response.headers.get_content_type() != "text/event-stream":
                    yield Reply(response.status, response.headers, response.read())
                    return
                text = ""
                for name, data in events_of(response):
                    if name == "delta":
                        yield (text := text + json.loads(data)["text"])
                    elif name in ("result", "error"):
                        yield Reply(200, body=data) if name == "result" else _refusal_in(data)
                        return
        except (OSError, HTTPException, ValueError) as error:
            failure = type(error.reason if isinstance(error, URLError) else error)
        yield Reply(0, failure=failure)


def _refusal_in(data: bytes) -> Reply:
    """An `error` event, as the response that the plain route would have given."""
    headers = Message()
    headers["content-type"] = "application/problem+json"
    return Reply(json.loads(data).get("status", 500), headers, data)


def _is_printable_ascii(text: str) -> bool:
    return text.isascii() and text.isprintable()


def _is_retryable(error: ApiError) -> bool:
    """A person in crisis is not kept waiting on retries: the app should show help at once."""
    return (error.status in TRANSIENT_STATUSES or error.code == "conflict") and not error.problem.get("crisis")
