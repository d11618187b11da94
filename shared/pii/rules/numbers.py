"""Long numbers and codes, in figures or spelled out. The nearest cue word says what one is; failing that, its shape."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import fmean

from stdnum import luhn
from stdnum.au import tfn
from stdnum.ca import sin
from stdnum.gb import nhs
from stdnum.in_ import aadhaar
from stdnum.za import idnr

from shared.pii.rules.base import DIGIT, UNSURE, Text, digits, one_of
from shared.pii.rules.cues import BESIDE, is_reference, nearest_cue
from shared.pii.rules.words import ONES, TEENS, TENS, UNIT
from shared.pii.spans import EntityType, Span

_PHONE_REGIONS = ("US", "GB", "IN", "AU", "IE", "NZ", "ZA", "NG", "KE", "PH", "PK", "SG")
_NUMBER = re.compile(
    r"(?<![^\W_])(?:\(?\+ ?|\()?(?P<body>\d++(?:(?:[ .-]|\)[ .-]?|[ -]?\(| - |/(?=\d{3}))\d++(?![:,]\d\d|[ap]m\b))*+)"
    r"(?: ?(?:x|ext\.?|extension) ?\d{1,6})?"
)
_CODE = re.compile(
    r"(?<![\w-])(?=[\d-]{0,30}[a-z])(?:[a-z]{1,6}-)?[a-z]{0,8}\d[a-z\d]{0,24}(?:-[a-z\d]{1,12}| \d{3,12}\b){0,6}\b"
)
_DIGIT_WORDS = {word: str(digit) for digit, word in enumerate(["zero", *ONES.split()])} | {
    "oh": "0",
    "o": "0",
    "nought": "0",
    "hundred": "00",
    **{word: str(number) for number, word in enumerate(TEENS.split(), start=10)},
    **dict.fromkeys(TENS.split(), "9"),  # stands for the first digit of a pair; only the length matters
}
_SINGLE_DIGITS = frozenset({"zero", "oh", "o", "nought", *ONES.split()})
_SPOKEN_DIGIT = rf"(?:(?:double|triple|treble) )?(?:{'|'.join(_DIGIT_WORDS)}|\d{{1,6}})\b"
_FILLER = one_of(
    "u+[hm]+ e+r+m* a+h+ h?m+ like and then dash hyphen space so ok okay wait sorry it's you_know hang_on let_me_see"
)
_PAUSE = r"(?:[,.)]{0,3} | ?- ?|\.{3})"
_SPOKEN = re.compile(rf"\b(?:plus )?{_SPOKEN_DIGIT}(?:{_PAUSE}(?:{_FILLER}{_PAUSE}){{0,3}}{_SPOKEN_DIGIT}){{1,}}+")
_HESITATION = re.compile(rf"\b{_FILLER}\b")
_THREE_DIGITS = re.compile(r"\d{3}")
_COUNT = re.compile(r"[1-9]\d{0,8}|[1-9]\d{0,2}(?: \d{3}){1,2}|[1-9]\d{0,4} ?- ?[1-9]\d{0,4}")
_MEASURE = re.compile(rf"%| ?{UNIT}")
_PLAINLY_PHONE = re.compile(r"\(?\+.*|\(\d{2,5}\).*|(?:1[.-])?\d{3}[.-]\d{3}[.-]\d{4}(?:\D.*)?")
_SPACED_US_PHONE = re.compile(r"[2-9]\d\d [2-9]\d\d \d{4}")
_NO_IDENTIFIER = re.compile(
    r"\d+\.\d+(?: ?- ?\d+\.\d+)?"  # a decimal, or from one time of day to another
    r"|(?:19|20)\d\d(?:(?: ?- ?| )(?:19|20)\d\d)+"  # years
    r"|\d{1,3}[05] ?- ?\d{1,3}[05]0|\d{1,3}(?:[ .]?000)+|\d{1,2}0(?:[ -]\d{1,2}[05])+"  # round figures
)
# The last two are a social security number and a card, which without a cue or checksum are hidden but not destroyed.
_SPACED_PHONES = {(3, 4), (3, 3, 4), (5, 5), (3, 2, 4), (4, 4, 4, 4)}
_CHECKSUMS = {(3, 3, 3): (sin, tfn), (3, 3, 4): (nhs,), (4, 4, 4): (aadhaar,), (12,): (aadhaar,), (13,): (idnr,)}

_Verdict = tuple[EntityType, float] | None


def _is_dialable(number: str, regions: Sequence[str] = _PHONE_REGIONS) -> bool:
    import phonenumbers  # few texts need it, and it is slow to load

    return any(phonenumbers.is_valid_number(phonenumbers.parse(number, region)) for region in regions)


def _is_grouped_as_a_phone(match: re.Match[str], groups: list[str]) -> bool:
    """Spaces also part a list of numbers, so with them only a real numbering plan will do."""
    number, sizes = "".join(groups), tuple(map(len, groups))
    if number[0] == "0":
        return len(number) >= 7
    if sizes.count(1) > 2 or (max(sizes) <= 2 and len(groups) > 4) or len(number) < 7:
        return False
    is_spaced = match["body"].replace(" ", "").isdigit()
    return not is_spaced or sizes in _SPACED_PHONES or (len(number) >= 10 and len(set(sizes)) > 1)


def _by_shape(match: re.Match[str], groups: list[str]) -> _Verdict:
    number, sizes = "".join(groups), tuple(map(len, groups))
    if any(scheme.is_valid(number) for scheme in _CHECKSUMS.get(sizes, ())):
        # One number in ten passes, and a US phone number is grouped as an NHS number is.
        is_phone = sizes == (3, 3, 4) and _is_dialable(number, ["US"])
        return (EntityType.PHONE, UNSURE) if is_phone else (EntityType.GOVERNMENT_ID, 0.8)
    if len(groups) == 1:
        is_phone = len(number) == 10 or (8 <= len(number) <= 12 and (number[0] == "0" or _is_dialable(number)))
    else:
        is_phone = _is_grouped_as_a_phone(match, groups)
    return (EntityType.PHONE, UNSURE) if is_phone else None


def _judge(text: Text, match: re.Match[str], groups: list[str]) -> _Verdict:
    number = "".join(groups)
    kind, distance = nearest_cue(text, *match.span())
    if len(number) >= 7 and _PLAINLY_PHONE.fullmatch(match[0]):
        is_labelled = distance <= BESIDE and "number" in text.before(match.start(), distance)
        return kind if kind and is_labelled and match[0][0] not in "+(" else EntityType.PHONE, 0.9
    if _is_harmless(text, match):
        return None
    is_national_phone = (number[0] == "0" and len(number) in {10, 11}) or _SPACED_US_PHONE.fullmatch(match[0])
    if kind and distance <= BESIDE:
        return kind, 0.9
    # From further off, a cue cannot make a phone number in national form, or a short count, into something else.
    if kind and len(number) >= 7 and not is_national_phone:
        return kind, 0.8
    is_called_a_number = len(number) >= 7 and len(groups) > 1 and "number " in text.before(match.start(), BESIDE)
    return _by_shape(match, groups) or ((EntityType.PHONE, UNSURE) if is_called_a_number else None)


def _is_harmless(text: Text, match: re.Match[str]) -> bool:
    is_count = _COUNT.fullmatch(match[0]) and _MEASURE.match(text.lower, match.end())
    return bool(is_count or _NO_IDENTIFIER.fullmatch(match[0]) or is_reference(text, match.start()))


def _figures(text: Text) -> Iterator[Span]:
    for match in _NUMBER.finditer(text.lower):
        groups = re.findall(r"\d+", match["body"])
        if sum(map(len, groups)) >= 6 and not _is_counting(groups) and (verdict := _judge(text, match, groups)):
            unclosed = match[0][0] == "(" and ")" not in match[0]
            yield Span(match.start() + unclosed, match.end(), *verdict)


def _is_counting(groups: list[str]) -> bool:
    is_short = len(groups) > 3 and all(len(group) <= 2 for group in groups)
    return is_short and fmean(abs(int(first) - int(second)) == 1 for first, second in pairwise(groups)) > 0.85


def _codes(text: Text) -> Iterator[Span]:
    for match in _CODE.finditer(text.lower):
        count = len(digits(match[0]))
        if count >= 4 and len(match[0]) >= 7 and not re.fullmatch(r"[\d-]+[a-z]{2,}|[a-z]{4,}-?\d{4}", match[0]):
            kind, distance = nearest_cue(text, *match.span())
            if kind in {EntityType.GOVERNMENT_ID, EntityType.FINANCIAL} and (count >= 6 or distance <= BESIDE):
                yield Span(*match.span(), kind, 0.85)


def _dictated(text: Text) -> Iterator[Span]:
    """Digits as words, or figures with hesitations between them."""
    for match in _SPOKEN.finditer(text.lower):
        words = re.findall(r"[a-z]+|\d+", match[0])
        groups = [_DIGIT_WORDS.get(word, word) for word in words if word in _DIGIT_WORDS or word.isdigit()]
        length = sum(map(len, groups)) + words.count("double") + 2 * (words.count("triple") + words.count("treble"))
        if length < 7 or _is_counting(groups):
            continue
        kind, distance = nearest_cue(text, *match.span())
        is_spelled = sum(word in _SINGLE_DIGITS for word in words) >= 3
        hesitates = set(_HESITATION.findall(match[0])) - {"and"} and length >= 8
        is_card = length > 14 and luhn.is_valid("".join(groups))
        is_phone = groups[0][0] == "0" or [len(group) for group in groups] == [3, 3, 4]
        if is_spelled or (hesitates and (distance <= BESIDE or is_card or is_phone)):
            start = match.start() - (text.before(match.start(), 1) == "(" and ")" in match[0])
            yield Span(start, match.end(), kind or (EntityType.FINANCIAL if is_card else EntityType.PHONE), 0.8)


def find(text: Text) -> Iterator[Span]:
    if DIGIT in text.clues:
        yield from _figures(text)
        yield from _codes(text)
    if _THREE_DIGITS.search(text.lower) or not text.clues.isdisjoint(_SINGLE_DIGITS):
        yield from _dictated(text)
