"""A function as Lambda would run it: its real entry point, with its own settings and its own AWS session."""

import json
import time
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pocketsoc.sandbox.cloud import REGION, CloudAccount
from shared.core.runtime import EntryPoint, Event, Handler, InvocationFailed, Runtime
from shared.core.settings import PREFIX

LARGEST_PAYLOAD = 6 * 1024 * 1024
Env = Mapping[str, str | Callable[[], str]]
"""Settings by name, without the prefix. A callable is asked only when a function that needs it starts."""


@dataclass(frozen=True)
class _Context:
    ends: float
    aws_request_id: str = field(default_factory=lambda: str(uuid.uuid4()))

    def get_remaining_time_in_millis(self) -> int:
        return int((self.ends - time.monotonic()) * 1000)


@dataclass
class Function:
    name: str
    account: CloudAccount
    build: Callable[[Runtime], Handler]
    env: Env
    timeout: float
    runtime_for: Callable[["Function"], Runtime]

    def __post_init__(self) -> None:
        self.restart()

    @property
    def arn(self) -> str:
        return function_arn(self.account, self.name)

    def restart(self) -> None:
        """Drop the warm instance, so that the next call is a cold start."""
        self._entry = EntryPoint(self.build, lambda: self.runtime_for(self))

    def start(self) -> None:
        """Wire the function now, so that a bad setting shows before the first request."""
        self._entry.wired()

    def environment(self) -> dict[str, str]:
        return {PREFIX + name: value() if callable(value) else value for name, value in self.env.items()}

    def call(self, event: Event) -> Any:
        """Without the JSON and the size limit of an invocation, as a streaming function's own server calls it."""
        return self._entry(event, _Context(time.monotonic() + self.timeout))

    def invoke(self, event: Event) -> Any:
        result = self.call(json.loads(json.dumps(event)))
        if len(payload := json.dumps(result, ensure_ascii=False).encode()) > LARGEST_PAYLOAD:
            raise InvocationFailed("ResponseSizeTooLarge")
        return json.loads(payload)


def function_arn(account: CloudAccount, name: str) -> str:
    return f"arn:aws:lambda:{REGION}:{account.id}:function:{name}"
