"""Blur an amount or a date. None means that it cannot be read for certain, and so gets a token."""

import re
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Context

from shared.pii.normalise import fold
from shared.pii.spans import EntityType
from shared.scrub.quantities import MONTHS, read_amount

_ONE_FIGURE = Context(prec=1, rounding=ROUND_HALF_UP)

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_YEAR_FIRST = re.compile(r"\d{4}[-/.](\d\d?)(?:[-/.]\d\d?(?:[t ][\d:.+z-]+)?)?")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.]\d{4}")


def bucket_amount(value: str) -> str | None:
    """One significant figure: "$4,800,000" is "about $5M"."""
    if not (amount := read_amount(value)):
        return None
    currency, rounded = amount[0], _ONE_FIGURE.plus(amount[1])
    power, suffix = next((each for each in ((9, "B"), (6, "M"), (3, "K")) if rounded >= 10 ** each[0]), (0, ""))
    return f"about {currency}{rounded.scaleb(-power).normalize():f}{suffix}"


def bucket_date(value: str) -> str | None:
    """The quarter, and the year if one is given: "3 March 2024" is "Q1 2024"."""
    folded = fold(value)
    if match := _YEAR_FIRST.fullmatch(folded):
        months = [int(match[1])]
    elif match := _YEAR_LAST.fullmatch(folded):
        months = [int(match[1]), int(match[2])]  # either may be the month
    else:
        months = [MONTHS[word] for word in re.findall(r"[a-z]+", folded) if word in MONTHS]
    quarters = {f"Q{(month + 2) // 3}" for month in months if 1 <= month <= 12}
    years = set(_YEAR.findall(folded))
    return " ".join([*quarters, *years]) if len(quarters) == 1 and len(years) <= 1 else None


BUCKETS: dict[EntityType, Callable[[str], str | None]] = {
    EntityType.AMOUNT: bucket_amount,
    EntityType.DATE: bucket_date,
}
