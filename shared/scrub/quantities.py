"""Read a number or a date as a person wrote it. None means that it cannot be read for certain."""

import re
from datetime import date
from decimal import Decimal

from shared.pii.normalise import fold

_SYMBOLS = {"usd": "$", "dollar": "$", "buck": "$", "eur": "€", "euro": "€", "gbp": "£", "pound": "£", "quid": "£"}
_SCALES = {"k": 3, "thousand": 3, "grand": 3, "m": 6, "mm": 6, "million": 6, "b": 9, "bn": 9, "billion": 9}
_CURRENCY = rf"[$€£¥₹]|{'|'.join(_SYMBOLS)}"
_AMOUNT = re.compile(
    rf"(?P<before>{_CURRENCY})? ?(?P<number>\d[\d,. ]{{0,20}}?) ?(?P<scale>{'|'.join(_SCALES)})?"
    rf" ?(?:(?P<after>{_CURRENCY})s?)?"
)
# A mark before exactly three digits groups thousands; before one or two it is the decimal point.
_NUMBER = re.compile(r"(?P<whole>\d+|[1-9]\d{0,2}(?:[,. ]\d{2,3})*[,. ]\d{3})(?:[,.](?P<fraction>\d{1,2}))?")
_UNITS = "one two three four five six seven eight nine"
_TEENS = "ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_WORDS = {word: n for n, word in enumerate(f"{_UNITS} {_TEENS}".split(), 1)}
_WORDS |= {word: 10 * n for n, word in enumerate(_TENS.split(), 2)}
_SPELLED = re.compile(
    rf"(?:(?:{_TENS.replace(' ', '|')})[ -](?:{_UNITS.replace(' ', '|')})|{'|'.join(_WORDS)})\b(?P<hundred> hundred)?"
)

_MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:size]: n for n, name in enumerate(_MONTH_NAMES.split(), 1) for size in (3, 4, len(name))}


def read_amount(value: str) -> tuple[str, Decimal] | None:
    """The currency's symbol, if there is one, and the amount."""
    amount = _AMOUNT.fullmatch(fold(value))
    number = amount and _NUMBER.fullmatch(amount["number"])
    if not amount or not number:
        return None
    if amount["scale"] and not number["whole"].isdigit():  # is "1.250 million" one million or a thousand?
        return None
    exact = Decimal(f"{re.sub('[,. ]', '', number['whole'])}.{number['fraction'] or 0}")
    currency = amount["before"] or amount["after"] or ""
    return _SYMBOLS.get(currency, currency), exact.scaleb(_SCALES.get(amount["scale"], 0))


def read_number(value: str) -> int | float | None:
    """Such as "34", "thirty-four" or "$4.8k"."""
    if re.fullmatch(r"-?[0-9]{1,40}(?:\.[0-9]+)?", value):
        return float(value) if "." in value else int(value)
    folded = fold(value)
    if spelled := _SPELLED.match(folded):
        number = sum(_WORDS.get(word, 0) for word in re.split("[ -]", spelled[0])) * (100 if spelled["hundred"] else 1)
        folded = f"{number}{folded[spelled.end() :]}"
    if not (amount := read_amount(folded)):
        return None
    return int(amount[1]) if amount[1] == amount[1].to_integral_value() else float(amount[1])


def read_date(value: str) -> str | None:
    """The ISO form of a date with a day, a month and a year of four digits."""
    folded = fold(value)
    numbers = re.findall(r"[0-9]+", folded)
    years, rest = [int(n) for n in numbers if len(n) == 4], [int(n) for n in numbers if len(n) <= 2]
    months = [MONTHS[word] for word in re.findall("[a-z]+", folded) if word in MONTHS]
    if len(years) != 1 or len(numbers) + len(months) != 3 or len(months + rest) != 2 or not rest:
        return None
    month, day = months + rest
    if not months and len(numbers[0]) != 4:  # either may be the month
        month, day = sorted(rest)
        if month != day <= 12:
            return None
    try:
        return date(years[0], month, day).isoformat()
    except ValueError:
        return None
