"""What a function gets from outside. Lambda supplies the real thing; the sandbox supplies its own."""

import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any, Protocol

import boto3
import botocore.session
from botocore.config import Config

from shared.core.deadline import Deadline
from shared.core.log import invocation, log_failure, quiet_libraries
from shared.core.settings import BadSettings

Event = Mapping[str, Any]
Handler = Callable[[Event, Deadline], Any]
Clock = Callable[[], datetime]

# botocore's own defaults, a minute for each of up to ten tries, would outlast an HTTP request.
AWS_CONFIG = Config(connect_timeout=2, read_timeout=5, retries={"mode": "standard", "total_max_attempts": 3})
SECONDS_TO_ANSWER = 1.5
SECRET_LIFETIME = timedelta(minutes=5)


@dataclass(frozen=True)
class Runtime:
    env: Mapping[str, str]
    aws: boto3.Session
    now: Clock

    def secret(self, secret_id: str) -> Callable[[], str]:
        """A reader of one Secrets Manager value. It fetches on first use and notices a rotation within minutes."""
        client = self.aws.client("secretsmanager")
        cached: tuple[str, datetime] | None = None

        def read() -> str:
            nonlocal cached
            if cached is None or self.now() >= cached[1]:
                value = client.get_secret_value(SecretId=secret_id)["SecretString"]
                cached = value.strip(), self.now() + SECRET_LIFETIME  # A key stored from a file ends in a line break.
            return cached[0]

        return read


def _lambda_runtime() -> Runtime:
    session = botocore.session.get_session()
    session.set_default_client_config(AWS_CONFIG)
    return Runtime(os.environ, boto3.Session(botocore_session=session), lambda: datetime.now(UTC))


class LambdaContext(Protocol):
    @property
    def aws_request_id(self) -> str: ...

    def get_remaining_time_in_millis(self) -> int: ...


class InvocationFailed(Exception):
    """Stands in for the real error, whose message Lambda would log and hand to the caller."""


class EntryPoint:
    """A Lambda handler that wires its function on first use."""

    def __init__(self, build: Callable[[Runtime], Handler], runtime: Callable[[], Runtime] = _lambda_runtime) -> None:
        self.build = build
        self._runtime = runtime
        self._handler: Handler | None = None
        self._wiring = threading.Lock()

    def __call__(self, event: Event, context: LambdaContext) -> Any:
        deadline = Deadline.after(context.get_remaining_time_in_millis() / 1000 - SECONDS_TO_ANSWER)
        outer = invocation.set({"requestId": context.aws_request_id})
        try:
            return self.wired()(event, deadline)
        except BadSettings:
            raise
        except Exception as error:
            log_failure("invocation_failed", error)
            kind = type(error).__name__
        finally:
            invocation.reset(outer)
        raise InvocationFailed(kind)

    def wired(self) -> Handler:
        with self._wiring:
            if self._handler is None:
                self._handler = self.build(self._runtime())
            quiet_libraries()
            return self._handler
