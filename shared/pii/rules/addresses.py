"""Whole addresses: start from a street or a flat and take in the numbers, town, region and postcode round it."""

import re
from collections.abc import Iterator

from shared.pii.merge import merge
from shared.pii.rules.base import Text, apply
from shared.pii.rules.streets import COORDINATES, FLAT, POSTCODES, STREETS
from shared.pii.rules.words import FUNCTION_WORDS, UNIT
from shared.pii.spans import EntityType, Span

_MOST_PARTS = 16
_MOST_DOUBTFUL = 3
_PIECE = r"[^\s,.;:!?\"\ufffc]{1,40}+"
# A full stop ends the sentence, unless it closes an abbreviation or a Hungarian house number.
_NEXT = re.compile(
    r"(?:(?:(?<=\b[a-z])|(?<=\b(?:st|rd|dr|mt|no))|(?<=\b(?:apt|ave|ste|str)))\.|\.(?=\n|,| (?:apt|suite)))?"
    rf"(?P<gap>[\s,]{{1,4}}+(?:(?<=\n)[>?*]{{1,3}} )?)(?P<piece>{_PIECE})(?!:|[.,]\d| {UNIT})"
)
_PREVIOUS = re.compile(rf"(?<![^\s(\"])(?P<piece>{_PIECE})(?P<gap>\.?[\s,]{{1,4}}(?:[>?*]{{1,3}} )?)\Z")
_HOUSE_NEARBY = re.compile(r"\d\.?(?:(?![a-z]{4}\. )[^!?])*\Z")
_CROSSING = re.compile(r"\b[^\W\d]{2,30} (?:and|&) \Z")
_ADDRESS_LINE = re.compile(r"(?:(?:[^\sa-z]\S{0,30}+|[a-z]{1,3}\b) {0,2}){1,5}?(?:\n|\Z|(?<=[,.?]))")
_POSTCODE = re.compile(r"\d{3,6}(?:-\d{3,4})?\)?")


def _is_name(text: Text, start: int, end: int) -> bool:
    piece = text.typed[start:end].lstrip("(")
    return piece[:1].isupper() or (piece[:1].isalpha() and not piece.isascii()) or any(text.places[start:end])


def _continues(text: Text, match: re.Match[str], passed: str) -> bool:
    """Whether the next word is surely more of the address. `passed` holds the doubtful words on the way to it."""
    start, end = match.span("piece")
    if _POSTCODE.fullmatch(match["piece"]):
        return True
    after_full_stop = match[0].startswith(".") and not re.search(r"\b\w\Z", text.before(match.start(), 2))
    if any(text.places[start:end]):
        return not after_full_stop or "," in match["gap"] or bool(_ADDRESS_LINE.match(text.typed, start))
    if match["piece"].isdigit():
        return not passed and match["gap"] == " "
    # Any sentence starts with a capital, but only a line of an address is all names and numbers.
    if "\n" in match["gap"] and not _ADDRESS_LINE.match(text.typed, start):
        return False
    new_sentence = after_full_stop and match["gap"].startswith(" ")
    return _is_name(text, start, end) and not new_sentence and len(passed) <= len(" sur")


def _grow_right(text: Text, end: int, anchors: dict[int, int]) -> int:
    position = end
    for _ in range(_MOST_PARTS):
        passed = text.lower[end:position]
        if not (match := _NEXT.match(text.lower, position)) or len(passed.split()) > _MOST_DOUBTFUL:
            break
        start, position = match.span("piece")
        word = match["piece"]
        is_region = len(word) == 2 and text.typed[start:position].isupper() and "," in match["gap"]
        if start in anchors:
            end = position = anchors[start]
        elif (word in FUNCTION_WORDS and not is_region) or "@" in word:
            break
        elif _continues(text, match, passed):
            end = position
    return end


def _grow_left(text: Text, start: int, *, over_lines: bool) -> int:
    """Take in house numbers and the rest of the street's name. A flat may have its street on the line above."""
    for _ in range(_MOST_PARTS // 2):
        match = _PREVIOUS.search(text.lower, max(start - 50, 0), start)
        if not match or match["piece"] in FUNCTION_WORDS:
            break
        word, gap = match["piece"], match["gap"]
        is_number = re.fullmatch(r"#?\d{1,6}[a-z]?", word)
        if gap != " " and not (over_lines and (is_number or "\n" in gap)) and not (gap == ". " and len(word) < 4):
            break
        at_number = text.lower[start].isdigit() and not over_lines
        if not is_number and (at_number or not (over_lines or _is_name(text, *match.span("piece")))):
            break
        over_lines = over_lines and gap.count("\n") < 2
        if gap.count("\n") < 2:
            start = match.start()
    return start


def _with_crossing(text: Text, start: int) -> int:
    match = _CROSSING.search(text.lower, max(start - 40, 0), start)
    return match.start() if match and _is_name(text, match.start(), match.start() + 2) else start


def _has_street_before(text: Text, flat: Span) -> bool:
    """A flat after a house number or a name belongs to an address; "unit 4 of the course" stands alone."""
    match = _PREVIOUS.search(text.lower, max(flat.start - 50, 0), flat.start)
    return bool(match and match["piece"] not in FUNCTION_WORDS and _HOUSE_NEARBY.search(text.before(flat.start, 40)))


def find(text: Text) -> Iterator[Span]:
    streets, flats, postcodes = merge(apply(STREETS, text)), apply([FLAT], text), apply(POSTCODES, text)
    anchors = {span.start: span.end for span in merge([*streets, *flats, *postcodes])}
    yield from postcodes
    yield from apply(COORDINATES, text)
    for street in streets:
        start = _grow_left(text, street.start, over_lines=False)
        if text.lower[street.end - 1].isdigit():
            start = _with_crossing(text, start)
        yield Span(start, _grow_right(text, street.end, anchors), EntityType.LOCATION, street.score)
    for flat in flats:
        end = _grow_right(text, flat.end, anchors)
        if _has_street_before(text, flat):
            yield Span(_grow_left(text, flat.start, over_lines=True), end, EntityType.LOCATION, flat.score)
        elif end > flat.end or text.lower.startswith(("apt", "apartment", "flat"), flat.start):
            yield Span(flat.start, end, EntityType.LOCATION, flat.score)
