"""The results of `pocketsoc audit`, as they are kept for the transparency page."""

import math
from datetime import date
from typing import Literal

from shared.analytics.database import Connection
from shared.core.models import Model

FEWEST_CASES = 20


class Figure(Model):
    source: str
    check: str
    about: str
    limit: float | None
    """How far above chance the rate may be."""
    rate: float | None = None
    chance: float | None = None
    cases: int | None = None
    failed: bool = False
    not_measured: str | None = None
    """Why there is no rate."""


class AuditResult(Model):
    format: Literal[1] = 1
    day: date
    month: date
    figures: list[Figure]


def record_audit(connection: Connection, result: AuditResult) -> None:
    public = result.model_copy(update={"figures": [_for_the_public(figure) for figure in result.figures]})
    connection.execute(
        "INSERT INTO audit_results (day, result) VALUES (%s, %s)", (result.day, public.model_dump_json())
    )


def latest_audit(connection: Connection, year: int) -> AuditResult | None:
    query = "SELECT result FROM audit_results WHERE extract(year FROM day) = %s ORDER BY id DESC LIMIT 1"
    return next((AuditResult.model_validate(result) for (result,) in connection.execute(query, (year,))), None)


def _for_the_public(figure: Figure) -> Figure:
    """No count of people, and rates rounded up to a whole percent: these figures have no noise."""
    if figure.rate is None or figure.chance is None or (figure.cases or 0) < FEWEST_CASES:
        why = "not measured" if figure.not_measured else "too few to publish"
        return figure.model_copy(update={"rate": None, "chance": None, "cases": None, "not_measured": why})
    rate = math.ceil(round(figure.rate * 100, 6)) / 100
    return figure.model_copy(update={"rate": rate, "chance": round(figure.chance, 2), "cases": None})
