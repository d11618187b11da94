"""The gateway's screening, local detector and then Haiku, with the API key taken from the environment."""

import sys
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime

import boto3

from shared.core.deadline import Deadline
from shared.core.runtime import Runtime
from shared.pii.spans import Span
from shared.screening.screener import Screener, add_haiku_findings
from shared.services.claude import Claude, ClaudeFailed, ClaudeSettings

_SECONDS_A_CALL = 60


class _KeyFromEnvironment(Runtime):
    def secret(self, secret_id: str) -> Callable[[], str]:
        return lambda: self.env["ANTHROPIC_API_KEY"]


def with_haiku(env: Mapping[str, str]) -> Callable[[Sequence[str]], list[list[Span]]]:
    runtime = _KeyFromEnvironment(env, boto3.Session(), lambda: datetime.now(UTC))
    claude = Claude(runtime, ClaudeSettings.from_env(env))
    screener = Screener(runtime, claude)

    def scan(text: str) -> list[Span]:
        try:
            return list(add_haiku_findings(claude, screener.locally([text]), Deadline.after(_SECONDS_A_CALL))[0].spans)
        except ClaudeFailed as error:
            sys.exit(f"A call to Haiku failed ({error.reason}), so there is no figure to report.")

    return lambda texts: [scan(text) for text in texts]
