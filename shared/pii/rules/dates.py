"""Calendar dates. "Yesterday", a weekday, a clock time or a month alone is not one."""

import re

from shared.pii.dictionary import is_common_word
from shared.pii.rules.base import Rule, Text, one_of
from shared.pii.rules.words import ONES, ORDINAL, UNDER_HUNDRED, UNIT
from shared.pii.spans import EntityType

MONTHS = """
    january february march april may june july august september october november december
    jan feb mar apr jun jul aug sep sept oct nov dec
"""
_MONTH = one_of(MONTHS) + r"(?![a-z])"
_DAY_NUMBER = r"(?:3[01]|[12]\d|0?[1-9])"
_DAY = rf"{_DAY_NUMBER}(?:st|nd|rd|th)?"
_DAYS = rf"{_DAY}(?: ?- ?{_DAY})?"
_YEAR = r"(?:19|20)\d\d"
_SPOKEN_YEAR = (
    rf"(?:(?:nineteen|twenty)[ -](?:oh {one_of(ONES)}|{UNDER_HUNDRED})|two thousand(?: and)? {UNDER_HUNDRED})"
)
_NO_MEASURE = rf"(?![\w%]|[:.,]\d|[ -]?{UNIT})"
_AND_YEAR = rf"(?:(?:\.?,? |,| of )(?:{_YEAR}|'\d\d|{_SPOKEN_YEAR}){_NO_MEASURE})"
_ALONE = r"(?<![\w$£€])(?<!\d[./:,-])"
_ENDS = r"(?!\w|[./-]\d)"
_CLOCK = r"(?:[ t]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?(?:z|[+-]\d\d:?\d\d)?)?"
_NO_VERB = r"(?!may (?:be|have|not|seem|sound|well|never|as|need|come|look|feel|help|just)\b)"
_BEFORE_YEAR = """
    in since of until till from by before after during around circa born year early late mid spring summer autumn fall
    winter christmas easter between a
"""
_BEFORE_DAY = "on due since until till born dob birthday bday date dated expires exp expiry anniversary"
_WORD_BEFORE = re.compile(r"([a-z]+) \Z")


def _is_day_and_month(_: Text, match: re.Match[str]) -> bool:
    first, second = sorted(int(part) for part in match.group("first", "second"))
    return 1 <= first <= 12 and second <= 31


def _is_no_fraction(text: Text, match: re.Match[str]) -> bool:
    return _is_day_and_month(text, match) and match["value"] not in {"24/7", "1/2", "1/3", "2/3", "1/4", "3/4", "10/10"}


def _is_no_version(text: Text, match: re.Match[str]) -> bool:
    # 4-7-8 is a breathing count, and after a product's name 1.2.10 is a version.
    padded = len(match[0]) == 8 or match["mark"] == "/" or len(match["year"]) == 4
    word = _WORD_BEFORE.search(text.before(match.start(), 30))
    is_dotted = match["mark"] == "." and (not word or word[1] in _BEFORE_DAY.split() or is_common_word(word[1]))
    return (padded or is_dotted) and _is_day_and_month(text, match)


def _date(pattern: str, clues: str = MONTHS) -> Rule:
    return Rule(EntityType.DATE, pattern, clues)


RULES = (
    _date(rf"{_ALONE}(?:{_DAYS}(?: of | ?)|{ORDINAL} (?:day )?of ){_NO_VERB}{_MONTH}{_AND_YEAR}?"),
    _date(rf"\b{_MONTH}(?:\.(?<=\b...\.)(?<!may\.)|(?<=sept)\.)? ?(?:the )?{_DAYS}{_NO_MEASURE}{_AND_YEAR}?"),
    _date(
        rf"\b(?!may (?:first|second)\b(?![,.]| {_YEAR})){_MONTH} (?:the )?{ORDINAL}"
        rf"(?! time){_NO_MEASURE}{_AND_YEAR}?"
    ),
    _date(rf"\b{_MONTH}{_AND_YEAR}"),
    _date(
        rf"\b(?:on|by|until|till|since|[a-z]{{3,6}}day) the (?P<value>{_DAY_NUMBER}(?:st|nd|rd|th))"
        r"(?=[.,!?]|$| (?:and|but|so|i|at|to|for|we|he|she)\b)",
        "st nd rd th",
    ),
    _date(rf"\b(?:{_DAY}[/.-]?{_MONTH}|{_MONTH}[/.-]{_DAY}|{_MONTH})[/.-]?(?:{_YEAR}|\d\d){_NO_MEASURE}"),
    _date(rf"{_ALONE}{_YEAR}([/.-])(?:1[0-2]|0?[1-9])\1{_DAY_NUMBER}{_CLOCK}{_ENDS}", "/ . -"),
    _date(rf"{_ALONE}(?:1[0-2]|0?[1-9])/{_YEAR}{_ENDS}", "/"),
    Rule(
        EntityType.DATE,
        rf"{_ALONE}(?P<first>\d\d?)(?P<mark>[/.-])(?P<second>\d\d?)(?P=mark)(?P<year>{_YEAR}|\d\d){_ENDS}",
        check=_is_no_version,
    ),
    Rule(
        EntityType.DATE,
        rf"\b{one_of(_BEFORE_DAY)}(?: is| was|:)? (?:the )?(?P<value>(?P<first>\d\d?)/(?P<second>\d\d?))"
        rf"{_ENDS}(?! of\b| {UNIT})",
        "/",
        0.8,
        _is_no_fraction,
    ),
    _date(
        r"\b(?:dob|d\.o\.b\.?|date of birth|born(?: on)?)(?: is|:)? (?P<value>\d\d? \d\d? \d{2,4}|\d{6,8})\b",
        "dob b birth born",
    ),
    Rule(
        EntityType.DATE,
        rf"\b{one_of(_BEFORE_YEAR)}[ -](?P<value>{_YEAR}(?:(?: ?- ?| to | and ){_YEAR})?|'\d\d){_NO_MEASURE}(?!-\d)",
        score=0.75,
    ),
)
