"""Refusals with a stable code. A detail is our own wording and repeats nothing that the caller sent."""

from collections.abc import Mapping


class Problem(Exception):
    def __init__(self, status: int, code: str, detail: str, *, retry_after: int | None = None, **extra: object) -> None:
        super().__init__(code)
        self.status = status
        self.code = code
        self.detail = detail
        self.retry_after = retry_after
        self.extra: Mapping[str, object] = extra


class NotFound(Problem):
    def __init__(self) -> None:
        super().__init__(404, "not_found", "There is no such record.")


class ReverificationRequired(Problem):
    def __init__(self) -> None:
        # Clerk's useReverification opens its prompt when a response has this field.
        hint = {"type": "forbidden", "reason": "reverification-error", "metadata": {"reverification": "strict"}}
        detail = "Sign in again with Clerk, then repeat this request."
        super().__init__(403, "reverification_required", detail, clerk_error=hint)


class Conflict(Problem):
    """A conditional write lost. `failed` holds the positions of the actions whose condition did not hold."""

    def __init__(self, failed: frozenset[int] = frozenset()) -> None:
        super().__init__(409, "conflict", "Another request changed this at the same time. Try again.", retry_after=1)
        self.failed = failed


class OverLimit(Problem):
    def __init__(self, code: str, limit: int, unit: str, status: int = 413) -> None:
        super().__init__(status, code, f"The limit is {limit:,} {unit}.", limit=limit)


class Unavailable(Problem):
    """A service that we depend on failed. The caller should retry."""

    def __init__(self, service: str, **extra: object) -> None:
        super().__init__(503, f"{service}_unavailable", "A service failed. Try again.", retry_after=2, **extra)
