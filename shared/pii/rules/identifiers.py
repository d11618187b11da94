"""Cards, accounts and official numbers whose shape or checksum gives them away, whatever stands round them."""

import re
from collections.abc import Iterator

from stdnum import iban, luhn
from stdnum.ie import pps
from stdnum.in_ import pan

from shared.pii.rules.base import DIGIT, Rule, Text, apply, digits, near
from shared.pii.rules.words import UNIT
from shared.pii.spans import EntityType, Span

_GOVERNMENT, _FINANCIAL = EntityType.GOVERNMENT_ID, EntityType.FINANCIAL
_GAP = r"(?:\s{1,2}|[.-]| - )"
# A look-ahead, so that a false start in a longer row of numbers does not use up the card's first group.
_CARD = re.compile(
    rf"(?<![\d+])(?<!\b[a-z])"
    rf"(?=(\d{{13,19}}|\d{{4}}{_GAP}\d{{6}}{_GAP}\d{{4,5}}|\d{{4}}(?:{_GAP}\d{{4}}){{3}}|\d{{8}} \d{{8}})"
    rf"({_GAP}\d{{3}})?(?!\d))"
)
_IBAN = re.compile(r"\b(?=([a-z]{2}\d\d(?:[ -]?[a-z\d]){11,30}))")
_WORD_END = re.compile(r"(?<=\w)\b")
_about_money = near(
    "cards?|cc|visa|mastercard|amex|debit|credit|iban|bank(?:ing)?|account|pa(?:y|id|yment)|transfer|wire|checkout"
    "|cv[vc]|exp(?:iry|ires)?|bill(?:ed|ing)?|charged?",
    80,
)


def _is_card(number: str) -> bool:
    # No issuer has 13 digits that start with 1, which is what a time in milliseconds looks like.
    return (number[0] in "23456" or (len(number) == 15 and number[0] == "1")) and bool(luhn.is_valid(number))


def _cards(text: Text) -> Iterator[Span]:
    for match in _CARD.finditer(text.lower):
        if _is_card(digits(match[1])):
            yield Span(*match.span(1), _FINANCIAL)
        elif match[2] and _is_card(digits(match[1] + match[2])):
            yield Span(match.start(), match.end(2), _FINANCIAL)


def _ibans(text: Text) -> Iterator[Span]:
    for match in _IBAN.finditer(text.lower):
        for word in _WORD_END.finditer(match[1], 15):
            if iban.is_valid(match[1][: word.end()], check_country=False):
                yield Span(match.start(), match.start() + word.end(), _FINANCIAL)
                break


_RULES = (
    # US Social Security number, also where several have run together.
    Rule(_GOVERNMENT, r"(?<![\d+])(?<!\d-)(?:\d{3}-\d\d-\d{4}){1,9}(?!-?\d)", "-"),
    # US Medicare, UK National Insurance and driving licence, Irish PPS, Indian PAN, Singaporean NRIC.
    Rule(_GOVERNMENT, r"\b[1-9][ac-hjkmnp-rt-y][a-z\d]\d-?[a-z][a-z\d]\d-?[a-z]{2}\d\d\b"),
    Rule(_GOVERNMENT, r"\b(?!(?:at|to|on|is|in|of|by|or|me|my) )[a-z]{2}[ -]?\d\d([ -]?)\d\d\1\d\d[ -]?[a-d]\b"),
    Rule(_GOVERNMENT, r"\b[a-z][a-z9]{4} ?\d{6} ?[a-z][a-z9]\d[a-z]{2}(?: \d\d)?\b"),
    Rule(_GOVERNMENT, r"\b\d{7}[a-w][abhw]?\b", check=lambda _, match: pps.is_valid(match[0])),
    Rule(_GOVERNMENT, r"\b[a-z]{5}\d{4}[a-z]\b", check=lambda _, match: pan.is_valid(match[0])),
    Rule(_GOVERNMENT, r"\b[stfgm]\d{7}[a-z]\b"),
    Rule(
        _GOVERNMENT,
        r"\b(?:(?:number|licen[sc]e) plate|plate number|reg|rego|registration)(?: is| was|[:,])? "
        r"(?P<value>[a-z]{2}\d\d ?[a-z]{3}|[a-z]{1,3}[ -]?\d{3,4}[a-z]{0,3}(?<!in \d{4})|\d{1,3}[a-z]{3}\d{0,3})\b",
        "plate reg rego registration",
    ),
    Rule(
        _GOVERNMENT,
        r"\b(?:last (?:four|4)(?: digits)? of (?:my|his|her|the) (?:ssn|social)|(?:ssn|social) end(?:s|ing))"
        r"[^\d\n.]{1,25}(?P<value>\d{4})\b",
        "ssn social",
    ),
    Rule(
        _FINANCIAL,
        r"\b(?:sort ?code|bsb|transit(?: number)?)\b[^\d\n.]{0,16}(?P<value>\d(?:[ -]?\d){4,5})\b",
        "sort sortcode bsb transit",
    ),
    Rule(
        _FINANCIAL,
        r"\b(?:cvv2?|cvc|(?:digits|numbers|code) on the back)\b[^\d\n.]{0,12}(?P<value>\d{3,4})\b",
        "cvv cvc back",
    ),
    Rule(
        _FINANCIAL,
        r"\b(?:(?:card|account|visa|mastercard|amex),? (?:number |that |the one )?end(?:s|ing)(?: in| with)?"
        rf"|last (?:four|4)(?: digits)?(?: are| is|:)?) (?P<value>\d{{4}})\b(?! {UNIT})",
        "ends ending last",
    ),
    Rule(_FINANCIAL, r"(?<![\w*])(?:[x*]{4}[ -]?){1,3}\d{4}\b"),
    # A card mistyped by a digit is still nearly the whole card.
    Rule(
        _FINANCIAL, r"(?<![\d+])(?!20\d\d.20)[2-6]\d{3}([ -])\d{4}\1\d{4}\1\d{4}(?!\d)", score=0.8, check=_about_money
    ),
    Rule(
        _FINANCIAL,
        r"\b[a-z]{2}\d\d(?: [a-z]{4}|[a-z]{4})?(?: ?\d{4}){3,7}(?: ?\d{1,3})?\b",
        score=0.8,
        check=_about_money,
    ),
    Rule(
        _FINANCIAL,
        r"\b(?:ifsc|swift|bic)(?: code)?(?: is|:)? (?P<value>[a-z]{4}0[a-z\d]{6}|[a-z]{6}\d[a-z\d]{1,4})\b",
        "ifsc swift bic",
    ),
    Rule(_FINANCIAL, r"\b(?:0x[\da-f]{40}|bc1[a-z\d]{25,60})\b"),
)


def find(text: Text) -> list[Span]:
    return [*_cards(text), *_ibans(text), *apply(_RULES, text)] if DIGIT in text.clues else []
