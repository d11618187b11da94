"""What can be shown without spending anything."""

from datetime import date

from pydantic import Field

from functions.releases.ledger import Balance, Budget, Release, balance, releases_of
from functions.releases.questions import PEOPLE_BY_TIER, QUESTIONS
from shared.analytics.audit_results import AuditResult, latest_audit
from shared.analytics.database import Database
from shared.core.errors import Problem
from shared.core.models import Model
from shared.erasure.monthly_counts import erasures_by_month
from shared.store.store import Store


class Year(Model):
    year: int | None = Field(None, ge=2000)


class MonthCount(Model):
    month: date
    count: int


class Transparency(Model):
    year: int
    as_of: date
    balances: list[Balance]
    tiers: Release | None
    erasures: list[MonthCount]
    releases: list[Release]
    audit: AuditResult | None


class Offered(Model):
    name: str
    about: str
    mechanism: str
    budgets: tuple[Budget, ...]


class Listing(Model):
    items: list[Offered]
    balances: list[Balance]


def list_questions(database: Database, year: int) -> Listing:
    items = [
        Offered(name=name, about=q.about, mechanism=q.mechanism, budgets=q.budgets) for name, q in QUESTIONS.items()
    ]
    with database.connect() as connection:
        return Listing(items=items, balances=[balance(connection, budget, year) for budget in Budget])


def transparency(database: Database, store: Store, year: int | None) -> Transparency:
    today = store.now().date()
    if (year := year or today.year) > today.year:
        raise Problem(422, "year_not_begun", "That year has not begun.")
    with database.connect() as connection:
        balances, releases = [balance(connection, budget, year) for budget in Budget], releases_of(connection, year)
        audit = latest_audit(connection, year)
    of_everyone = [each for each in releases if (each.question, each.budget) == (PEOPLE_BY_TIER, Budget.ANALYTICS)]
    erased = erasures_by_month(store.table, year)
    months = [month for month in (date(year, number, 1) for number in range(1, 13)) if month <= today]
    return Transparency(
        year=year,
        as_of=today,
        balances=balances,
        tiers=max(of_everyone, key=lambda each: (each.month, not each.partial, each.epsilon), default=None),
        erasures=[MonthCount(month=month, count=erased.get(month.month, 0)) for month in months],
        releases=releases,
        audit=audit,
    )
