"""Each person's daily budget of Claude tokens.

The count is on the account's item, which every request reads anyway, and it grows in the transaction that stores the
turn. So a turn makes no extra call to DynamoDB, except the first of a day, which resets the count.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from functools import wraps
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, NonNegativeInt

from shared.access.authorization import NOT_ERASED, Call
from shared.aws.dynamo import Condition
from shared.core.errors import Conflict
from shared.core.log import log_failure
from shared.core.settings import Settings
from shared.http.routes import Route
from shared.services.metering import BudgetExhausted, current_meter
from shared.store.account import Account, AccountState
from shared.store.vault import Vault

SCREENING_ALLOWANCE = 2
"""Haiku goes on screening up to this many budgets, so that someone who writes on without replies stays protected."""
UNTIL_ERASURE = (AccountState.ACTIVE, AccountState.SUSPENDED)


def _pairs(value: object) -> object:
    if not isinstance(value, str):
        return value
    return {plan.strip().lower(): tokens for plan, _, tokens in (pair.partition("=") for pair in value.split(","))}


class BudgetSettings(Settings):
    daily_tokens: Annotated[dict[str, NonNegativeInt], BeforeValidator(_pairs)] = Field({})
    """As in free=100000,plus=1000000. A plan that is not named has no limit."""


class Budget:
    """One person's, for one request."""

    def __init__(self, vault: Vault, limit: int) -> None:
        self._vault, self._limit = vault, limit
        self._today = vault.now().astimezone(UTC).date()
        self._is_current = vault.account.tokens_day == self._today
        self._used = (vault.account.tokens_used or 0) if self._is_current else 0

    def require(self, *, screening: bool = False) -> None:
        """It judges by what earlier requests used, so that a request which has begun can finish."""
        if self._used >= self._limit * (SCREENING_ALLOWANCE if screening else 1):
            raise self._exhausted()
        if not self._is_current:
            reset = Condition("SET tokensDay = :day, tokensUsed = :zero", {"day": str(self._today), "zero": 0})
            with suppress(Conflict):  # Another request has just reset it.
                self._update(reset, Condition("(attribute_not_exists(tokensDay) OR tokensDay < :day)"))
            self._is_current = True

    def record(self, tokens: int) -> None:
        self._vault.uncounted_tokens += tokens

    def reserve(self, tokens: int) -> None:
        """Count an estimate before a long call, so that many calls at once cannot all pass `require`."""
        self.require()
        try:
            self._update(
                Condition("ADD tokensUsed :tokens", {"tokens": tokens}),
                Condition("(attribute_not_exists(tokensUsed) OR tokensUsed < :limit)", {"limit": self._limit}),
            )
        except Conflict:
            raise self._exhausted() from None
        self.record(-tokens)

    def settle(self) -> None:
        """Count what no write of the request has. A failure here must not cost the person their answer."""
        try:
            if self._vault.uncounted_tokens:
                self._vault.write(while_in=UNTIL_ERASURE)
        except Exception as error:
            log_failure("tokens_not_counted", error)

    def _update(self, change: Condition, only_if: Condition) -> None:
        both = Condition(f"{NOT_ERASED.expression} AND {only_if.expression}", {**NOT_ERASED.values, **only_if.values})
        self._vault.table.write(self._vault.table.update(self._vault.owner, Account.key(), change, both))

    def _exhausted(self) -> BudgetExhausted:
        midnight = datetime.combine(self._today + timedelta(days=1), time(), UTC)
        return BudgetExhausted(self._limit, midnight, self._vault.now())


def budget_of(vault: Vault, settings: BudgetSettings) -> Budget | None:
    limit = settings.daily_tokens.get(vault.account.plan)
    return None if limit is None else Budget(vault, limit)


@contextmanager
def metering(budget: Budget | None) -> Iterator[None]:
    outer = current_meter.set(budget)
    try:
        yield
    finally:
        current_meter.reset(outer)
        if budget:
            budget.settle()


def metered(route: Route, settings: BudgetSettings) -> Route:
    """The route, with whatever it asks of Claude counted against its caller's budget."""

    @wraps(route.function)
    def function(call: Call[Any], **arguments: object) -> object:
        with metering(budget_of(call.vault, settings)):
            return route.function(call, **arguments)

    return replace(route, function=function) if settings.daily_tokens else route
