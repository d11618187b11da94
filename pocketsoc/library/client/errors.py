from collections.abc import Mapping
from typing import Any


class ApiError(Exception):
    """A refusal, or a failure to get an answer. It holds nothing that the person wrote, so it is safe to log."""

    def __init__(self, status: int, problem: Mapping[str, Any], retry_after: float | None = None) -> None:
        super().__init__(status, problem, retry_after)
        self.status = status
        """0 if no answer came."""
        self.code: str = problem["code"]
        self.detail: str = problem["detail"]
        self.problem = problem
        self.retry_after = retry_after
        self.idempotency_key: str | None = None
        """Pass it when repeating the write, and the write happens only once."""

    def __str__(self) -> str:
        return f"{self.code}: {self.detail}"
