"""The Messages API over HTTP, at Anthropic or on Bedrock.

The anthropic SDK takes longer to import than the rest of a function takes to start, so this uses urllib3, which boto3
has already loaded. tests/shared/services/test_claude.py holds its requests equal to the SDK's.
"""

import base64
import json
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from enum import StrEnum
from typing import Any, Literal
from urllib.parse import quote

import urllib3
from botocore.auth import SigV4Auth
from botocore.awsrequest import AWSRequest
from botocore.eventstream import EventStreamBuffer, ParserError

from shared.core.deadline import Deadline
from shared.core.errors import Unavailable
from shared.core.log import log
from shared.core.models import Code
from shared.core.runtime import Runtime
from shared.core.settings import Settings
from shared.services.claude_models import CURRENT_VERSION, EARLIER_VERSION, bedrock_id, traits_of, uses_mantle

Json = dict[str, Any]
ATTEMPTS = 2
RETRY_PAUSE_SECONDS = 0.25
SHORTEST_CALL_SECONDS = 0.2
CONNECT_SECONDS = 5
KEPT_CONNECTIONS = 16
AWS_EVENT_STREAM = "application/vnd.amazon.eventstream"


class ClaudeSettings(Settings):
    claude_provider: Literal["anthropic", "bedrock"] = "anthropic"
    anthropic_key_secret: str | None = None
    anthropic_base_url: str | None = None
    soc_model: Code | None = None
    haiku_model: Code | None = None
    cache_conversations: bool = True


class Failure(StrEnum):
    BUSY = "busy"
    UNREACHABLE = "unreachable"
    OUT_OF_TIME = "out_of_time"
    REJECTED = "rejected"
    REFUSED = "refused"
    CUT_OFF = "cut_off"
    MALFORMED = "malformed"


class ClaudeFailed(Unavailable):
    def __init__(self, reason: Failure, status: int | None = None) -> None:
        super().__init__("model")
        self.reason = reason
        log("claude_failed", reason=reason, status=status)


def worth_retrying(status: int) -> bool:
    return status in (408, 409, 429) or status >= 500


class Reply:
    """An answer whose headers have come. Read it once, with `json` or `events`, before the deadline."""

    def __init__(self, response: urllib3.BaseHTTPResponse, deadline: Deadline) -> None:
        self.status = response.status
        self.headers = response.headers
        self._response = response
        self._deadline = deadline

    def json(self) -> Json:
        with self._reading():
            return dict(json.loads(b"".join(self._chunks())))

    def events(self) -> Iterator[Json]:
        """A stream's events. It fails unless it reaches `message_stop` or `error`. Closing it cancels the call."""
        decode = _aws_events if self.headers.get("content-type") == AWS_EVENT_STREAM else _server_sent_events
        complete = False
        with self._reading():
            for event in decode(self._chunks()):
                complete = complete or event["type"] in ("message_stop", "error")
                yield event
        if not complete:
            raise ClaudeFailed(Failure.CUT_OFF)

    def close(self) -> None:
        self._response.close()  # Does nothing to a connection whose answer was read to the end.
        self._response.release_conn()

    def _chunks(self) -> Iterator[bytes]:
        while seconds := self._deadline.seconds_left:
            if socket := getattr(self._response.connection, "sock", None):
                socket.settimeout(seconds)  # urllib3's timeout starts afresh with every read.
            if not (chunk := self._response.read1(65_536)):
                return
            yield chunk
        raise ClaudeFailed(Failure.OUT_OF_TIME)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except urllib3.exceptions.HTTPError:
            raise ClaudeFailed(Failure.UNREACHABLE if self._deadline.seconds_left else Failure.OUT_OF_TIME) from None
        except (ValueError, TypeError, KeyError, ParserError):
            raise ClaudeFailed(Failure.MALFORMED) from None
        finally:
            self.close()


class MessagesApi:
    def __init__(self, runtime: Runtime, settings: ClaudeSettings) -> None:
        self.on_bedrock = settings.claude_provider == "bedrock"
        self._aws = runtime.aws
        self._base_url = (settings.anthropic_base_url or "").rstrip("/")
        self._api_key = runtime.secret(settings.anthropic_key_secret or "")
        self._http = urllib3.PoolManager(retries=False, maxsize=KEPT_CONNECTIONS)  # Nor is a redirect followed.

    def send(self, body: Mapping[str, Any], deadline: Deadline, version: str = CURRENT_VERSION) -> Reply:
        """The provider's answer, of any status. A busy or unreachable one is tried again if there is time."""
        attempts_left = ATTEMPTS
        while deadline.seconds_left >= SHORTEST_CALL_SECONDS:
            attempts_left -= 1
            reply = self._post(body, deadline, version)
            asked = reply.headers.get("retry-after", "") if reply else ""
            pause = float(asked) if asked.isdecimal() else RETRY_PAUSE_SECONDS
            last = not attempts_left or deadline.seconds_left < pause + SHORTEST_CALL_SECONDS
            if reply and (last or not worth_retrying(reply.status)):
                return reply
            if last:
                raise ClaudeFailed(Failure.UNREACHABLE)
            if reply:
                reply.close()
            time.sleep(pause)
        raise ClaudeFailed(Failure.OUT_OF_TIME)

    def _post(self, body: Mapping[str, Any], deadline: Deadline, version: str) -> Reply | None:
        url, headers, data = self._to_bedrock(body, version) if self.on_bedrock else self._to_anthropic(body, version)
        timeout = urllib3.Timeout(total=max(deadline.seconds_left, 0.01), connect=CONNECT_SECONDS)
        try:
            response = self._http.urlopen(
                "POST", url, body=data, headers=headers, timeout=timeout, redirect=False, preload_content=False
            )
        except (urllib3.exceptions.HTTPError, ValueError):  # A ValueError quotes a key that no header can hold.
            return None
        return Reply(response, deadline)

    def _to_anthropic(self, body: Mapping[str, Any], version: str) -> tuple[str, dict[str, str], bytes]:
        headers = {"content-type": "application/json", "anthropic-version": version}
        headers["authorization"] = f"Bearer {self._api_key()}"
        return f"{self._base_url or 'https://api.anthropic.com'}/v1/messages", headers, json.dumps(body).encode()

    def _to_bedrock(self, body: Mapping[str, Any], version: str) -> tuple[str, dict[str, str], bytes]:
        region = self._aws.region_name
        body = {**body, "model": (model := bedrock_id(body["model"], region))}
        version = min(version, traits_of(model).bedrock_version)
        headers = {"content-type": "application/json"}
        if uses_mantle(model):
            service, host, path = "bedrock-mantle", f"bedrock-mantle.{region}.api.aws/anthropic", "/v1/messages"
            headers["anthropic-version"] = version
        else:
            action = "invoke-with-response-stream" if body.get("stream") else "invoke"
            service, host = "bedrock", f"bedrock-runtime.{region}.amazonaws.com"
            path = f"/model/{quote(model, safe=':')}/{action}"
            body = {name: value for name, value in body.items() if name not in ("model", "stream")}
            body["anthropic_version"] = "bedrock-2023-05-31" if version == EARLIER_VERSION else version
        url, data = (self._base_url or f"https://{host}") + path, json.dumps(body).encode()
        request = AWSRequest("POST", url, headers, data)
        credentials = self._aws.get_credentials()
        SigV4Auth(credentials.get_frozen_credentials() if credentials else None, service, region).add_auth(request)  # type: ignore[arg-type]
        return url, dict(request.headers.items()), data


def _server_sent_events(chunks: Iterator[bytes]) -> Iterator[Json]:
    """Each of Claude's events is one `data` line that names its own type."""
    unfinished = b""
    for chunk in chunks:
        *lines, unfinished = (unfinished + chunk).split(b"\n")
        yield from (json.loads(line[5:]) for line in lines if line.startswith(b"data:"))


def _aws_events(chunks: Iterator[bytes]) -> Iterator[Json]:
    frames = EventStreamBuffer()
    for chunk in chunks:
        frames.add_data(chunk)
        for frame in frames:
            headers: Any = frame.headers  # The stubs have the wrong type.
            if headers.get(":message-type") == "event":
                yield json.loads(base64.b64decode(json.loads(frame.payload)["bytes"]))
            else:
                yield {"type": "error", "error": {"type": "api_error", "message": "Bedrock ended the stream."}}
