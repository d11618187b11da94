"""Lets a request count and limit the tokens of every call to Claude that is made on its behalf."""

from contextvars import ContextVar
from datetime import datetime
from math import ceil
from typing import Protocol

from shared.core.errors import Problem


class BudgetExhausted(Problem):
    def __init__(self, limit: int, renews_at: datetime, now: datetime) -> None:
        renews = f"{renews_at:%Y-%m-%dT%H:%M:%SZ}"
        detail = f"Today's {limit:,} tokens are used up. The budget renews at {renews}."
        wait = ceil((renews_at - now).total_seconds())
        super().__init__(429, "budget_exhausted", detail, retry_after=wait, limit=limit, renewsAt=renews)


class Meter(Protocol):
    def require(self, *, screening: bool) -> None: ...

    def record(self, tokens: int) -> None: ...


current_meter: ContextVar[Meter | None] = ContextVar("meter", default=None)


def require_budget(*, screening: bool = False) -> None:
    """Raises `BudgetExhausted`. Call it before asking Claude anything for a person."""
    if meter := current_meter.get():
        meter.require(screening=screening)


def record_usage(usage: dict[str, int | None]) -> None:
    if meter := current_meter.get():
        meter.record(total_tokens(usage))


def total_tokens(usage: dict[str, int | None]) -> int:
    counts = ("input_tokens", "cache_creation_input_tokens", "cache_read_input_tokens", "output_tokens")
    return sum(usage.get(name) or 0 for name in counts)
