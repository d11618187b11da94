"""The privacy budget: what each purpose may spend in a calendar year, and every release that was paid from it."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any

from psycopg.rows import dict_row
from psycopg.types.json import Jsonb

from functions.releases.mechanisms import Cell
from shared.analytics.database import Connection
from shared.core.errors import Problem
from shared.core.models import Model

LOCK = (3, 0)


class Budget(StrEnum):
    ANALYTICS = "analytics"
    TRAINING = "training"
    RESEARCH = "research"


YEARLY_EPSILON = {Budget.ANALYTICS: Decimal("0.1"), Budget.TRAINING: Decimal("0.5"), Budget.RESEARCH: Decimal("0.4")}


class Asked(Model):
    """Two questions are the same if all of this is."""

    budget: Budget
    question: str
    month: date
    partial: bool
    epsilon: Decimal


class Release(Asked):
    delta: Decimal
    released_on: date
    mechanism: str
    cells: list[Cell]


class Balance(Model):
    budget: Budget
    allowed: Decimal
    spent: Decimal
    left: Decimal
    delta_spent: Decimal


def balance(connection: Connection, budget: Budget, year: int) -> Balance:
    select = """
        SELECT coalesce(sum(epsilon), 0), coalesce(sum(delta), 0) FROM privacy_releases
        WHERE budget = %s AND extract(year FROM released_on) = %s
    """
    [(spent, delta)] = connection.execute(select, [budget.value, year]).fetchall()
    allowed = YEARLY_EPSILON[budget]
    return Balance(budget=budget, allowed=allowed, spent=spent, left=allowed - spent, delta_spent=delta)


def releases_of(connection: Connection, year: int) -> list[Release]:
    return _releases(connection, "extract(year FROM released_on) = %(year)s", {"year": year})


def release_once(
    connection: Connection, asked: Asked, today: date, answer: Callable[[], Release]
) -> tuple[Release, bool]:
    """The release, and whether it was already there. A new one is returned only after its charge has committed."""
    with connection.transaction():
        # Under a stricter level, a reader that waited for the lock would not see the charge that it waited for.
        connection.execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
        connection.execute("SELECT pg_advisory_xact_lock(%s, %s)", LOCK)
        same = " AND ".join(f"{column} = %({column})s" for column in Asked.model_fields)
        if stored := _releases(connection, same, _row(asked)):
            return stored[0], True
        if asked.epsilon > (left := balance(connection, asked.budget, today.year).left):
            detail = f"The {asked.budget} budget has {left:f} left for {today.year}, and this costs {asked.epsilon:f}."
            raise Problem(409, "budget_spent", detail)
        release = answer()
        row = _row(release) | {"cells": Jsonb([cell.model_dump() for cell in release.cells])}
        values = ", ".join(f"%({column})s" for column in row)
        connection.execute(f"INSERT INTO privacy_releases ({', '.join(row)}) VALUES ({values})", row)
    return release, False


def _row(asked: Asked) -> dict[str, Any]:
    return {**dict(asked), "budget": asked.budget.value}


def _releases(connection: Connection, condition: str, values: dict[str, Any]) -> list[Release]:
    select = f"SELECT * FROM privacy_releases WHERE {condition} ORDER BY released_on, month, question, epsilon"
    return [Release.model_validate(row) for row in connection.cursor(row_factory=dict_row).execute(select, values)]
