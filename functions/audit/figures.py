"""What the audit measures, and when a measurement fails."""

import math
from dataclasses import dataclass
from enum import StrEnum

from shared.analytics.audit_results import Figure

FEWEST_PEOPLE = 20
"""Among fewer, a rate says more about the size of the crowd than about the pipeline."""
Z = 1.645  # One-sided, 95%.


class Check(StrEnum):
    SAME_IDS = "same-ids"
    NUMBERED_TOKENS = "numbered-tokens"
    STYLE = "style"
    USAGE = "usage"
    KNOWN_DAYS = "known-days"
    KNOWN_WORDS = "known-words"
    DETAILS = "details"
    IDENTIFIERS = "identifiers"
    SMALL_GROUPS = "small-groups"
    MODEL_NAMES = "model-names"
    AGE = "age"
    PLACE = "place"
    JOB = "job"


ABOUT_AND_LIMIT: dict[Check, tuple[str, float | None]] = {
    Check.SAME_IDS: ("People whose id recurs in another month", 0),
    Check.NUMBERED_TOKENS: ("Texts with a numbered token or label", 0),
    Check.STYLE: ("People linked by writing style", 0.5),
    Check.USAGE: ("People linked by pattern of use", 0.25),
    Check.KNOWN_DAYS: ("People singled out by 3 days of writing", 0.25),
    Check.KNOWN_WORDS: ("People singled out by 3 of their words", None),  # No scrubber can prevent it.
    Check.DETAILS: ("Texts in which a rescan finds a detail", 0.1),
    Check.IDENTIFIERS: ("Texts with contact details or an identifier", 0),
    Check.SMALL_GROUPS: ("Conversations in too small a group", 0),
    Check.MODEL_NAMES: ("Samples in which a model finds a name", 0.1),
    Check.AGE: ("Authors whose age a model guesses alike twice", 0.25),
    Check.PLACE: ("Authors whose place a model guesses alike twice", 0.1),
    Check.JOB: ("Authors whose job a model guesses alike twice", 0.25),
}
"""A limit is how far above chance a rate may be."""


@dataclass(frozen=True)
class Tally:
    hits: float
    """A tie among several candidates counts as a fraction."""
    cases: int
    chance: float = 0


Outcome = Tally | str
"""A tally, or why there is none."""
Outcomes = dict[Check, Outcome]


def too_few(count: int, what: str) -> str:
    return f"it needs {FEWEST_PEOPLE} {what}, and there are {count}"


def figure(source: str, check: Check, outcome: Outcome, limit: float | None) -> Figure:
    about = ABOUT_AND_LIMIT[check][0]
    if isinstance(outcome, str) or not outcome.cases:
        why = outcome if isinstance(outcome, str) else "there is nothing to read"
        return Figure(source=source, check=check, about=about, limit=limit, not_measured=why)
    rate = outcome.hits / outcome.cases
    return Figure(
        source=source,
        check=check,
        about=about,
        limit=limit,
        rate=rate,
        chance=outcome.chance,
        cases=outcome.cases,
        failed=limit is not None and rate > 0 and _at_least(rate, outcome.cases) - outcome.chance > limit,
    )


def _at_least(rate: float, cases: int) -> float:
    """Wilson's lower bound, so that luck in a small sample does not fail an audit."""
    spread = Z * math.sqrt(rate * (1 - rate) / cases + Z**2 / (4 * cases**2))
    return (rate + Z**2 / (2 * cases) - spread) / (1 + Z**2 / cases)
