"""Answers a question with noise, at a price."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from pydantic import Field

from functions.releases.ledger import Asked, Balance, Budget, Release, balance, release_once
from functions.releases.publishing import Publisher
from functions.releases.questions import PEOPLE_BY_TIER, QUESTIONS, Scope
from shared.analytics.database import Database
from shared.core.deadline import Deadline
from shared.core.errors import Problem
from shared.core.log import log
from shared.core.models import Model
from shared.store.store import Store

SETTLES_IN = timedelta(days=2)
"""How long after a month ends the ETL may still be loading it."""
DEFAULT_EPSILON = {
    Budget.ANALYTICS: Decimal("0.004"),
    Budget.TRAINING: Decimal("0.04"),
    Budget.RESEARCH: Decimal("0.02"),
}


class Terms(Model):
    month: str | None = Field(None, pattern=r"^20[0-9][0-9]-(0[1-9]|1[0-2])$")
    """By default the last that has settled."""
    epsilon: Decimal | None = Field(None, ge=Decimal("0.001"), le=1, decimal_places=6)


class Question(Terms):
    question: str
    budget: Budget | None = None


class Answer(Model):
    release: Release
    repeated: bool
    file: str
    balance: Balance


@dataclass(frozen=True)
class Asking:
    database: Database
    store: Store
    publisher: Publisher

    def ask(self, wanted: Question, deadline: Deadline) -> Answer:
        today = self.store.now().date()
        asked = _settled(wanted, today)
        question = QUESTIONS[asked.question]
        with self.database.connect(deadline) as connection:

            def answer() -> Release:
                cells = question.answer(Scope(connection, self.store, asked.budget, asked.month), asked.epsilon)
                method = {"mechanism": question.mechanism, "delta": question.delta}
                return Release.model_validate({**dict(asked), **method, "released_on": today, "cells": cells})

            release, repeated = release_once(connection, asked, today, answer)
            left = balance(connection, asked.budget, today.year)
        log("released", budget=asked.budget, epsilon=float(asked.epsilon), repeated=repeated)
        return Answer(release=release, repeated=repeated, file=self.publisher.publish(release), balance=left)

    def release_last_month(self, deadline: Deadline) -> dict[str, int]:
        """What the transparency page needs. Only the first run after a month has settled costs anything."""
        try:
            repeated = self.ask(Question(question=PEOPLE_BY_TIER), deadline).repeated
        except Problem as problem:
            if problem.code != "budget_spent":
                raise
            return {"released": 0, "repeated": 0, "refused": 1}
        return {"released": int(not repeated), "repeated": int(repeated), "refused": 0}


def _settled(wanted: Question, today: date) -> Asked:
    if (question := QUESTIONS.get(wanted.question)) is None:
        raise Problem(404, "no_such_question", f"The questions are: {', '.join(QUESTIONS)}.")
    if (budget := wanted.budget or question.budgets[0]) not in question.budgets:
        raise Problem(422, "wrong_budget", f"This question is paid for by {' or '.join(question.budgets)}.")
    last_settled = ((today - SETTLES_IN).replace(day=1) - timedelta(days=1)).replace(day=1)
    if (month := date.fromisoformat(f"{wanted.month}-01") if wanted.month else last_settled) > today:
        raise Problem(422, "month_not_begun", "That month has not begun.")
    epsilon = (wanted.epsilon or DEFAULT_EPSILON[budget]).normalize()
    return Asked(budget=budget, question=wanted.question, month=month, partial=month > last_settled, epsilon=epsilon)
