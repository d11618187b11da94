"""Which of the classifier's guesses to believe.

It knows the words round a number, so it finds ages and ids that no rule foresaw; but it cannot count digits.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from shared.pii.dictionary import are_everyday_words
from shared.pii.lexicon import Hint
from shared.pii.rules.dates import MONTHS
from shared.pii.rules.words import FUNCTION_WORDS, UNDER_HUNDRED, UNIT
from shared.pii.spans import EntityType, Span

_SURE = 0.9
_LONGEST = 120
_NO_CLOCK = r"(?!1\d{12}\Z)(?!.*\d:\d\d)"
_SHAPES = {
    kind: re.compile(shape, re.DOTALL)
    for kind, shape in {
        EntityType.PHONE: rf"{_NO_CLOCK}(?!.*[a-z]{{2}}|(?:\d\W){{4}})(?:\D*\d){{7,15}}",
        EntityType.GOVERNMENT_ID: rf"{_NO_CLOCK}(?:\D*\d){{6}}.*",
        EntityType.FINANCIAL: rf"{_NO_CLOCK}(?:\D*\d){{6}}.*",
        EntityType.SECRET: r".{4,}",
        EntityType.EMAIL: r".+(?:@| at ).+",
        EntityType.URL: r".+[a-z]\.[a-z]{2,}/.+",
        EntityType.IP_ADDRESS: r"\d+(?:\.\d+){3}",
        EntityType.HANDLE: r"(?=.*[a-z]{3})\S{5,}",
        EntityType.AGE: rf"(?:10\d|\d\d?)(?:st|nd|rd|th)?|{UNDER_HUNDRED}",
        EntityType.DATE: rf"{_NO_CLOCK}(?=.*\b(?:{'|'.join(MONTHS.split())})\b).+ .+|(?:19|20)\d\d",
        EntityType.AMOUNT: r"\d[\d,.]+[kmp]?|.*\b(?:hundred|thousand|grand)\b.*",
    }.items()
}
# A name near an address can be taken for part of it. The type is then wrong, but the words are still personal.
_MADE_FROM_NAMES = {EntityType.EMAIL, EntityType.HANDLE, EntityType.URL}
_WORDS = re.compile(r"[^\W\d_]+(?:[ '-][^\W\d_]+)*")
_CONTACT_LABEL = re.compile(r"e-?mail|mail(?:to)?|contact|web(?:site)?|link|url|user(?:name)?", re.IGNORECASE)
_UNLESS_IN_CAPITALS = {"Add", "Sad", "sad"}
_BEFORE_A_PLACE = re.compile(r"\b(?:at|for|from|in|to|near) \Z", re.IGNORECASE)
_LONE_LETTER = re.compile(r"(?<!')[a-z]\Z")
_POSSESSIVE = re.compile(r"\b(?:my|our|your|his|their) \Z", re.IGNORECASE)
_RELATIVE = re.compile(r"(?:m[uoa]m|dad)(?:[md]y)?|nan+[ay]?|gran(?:ny|ma|d?dad|pa)?")
_SECRET_CUE = re.compile(r"\b(?:pass|pw\b|pin\b|secur|answer|log ?in|wi-?fi|code|phrase|words)|lock", re.IGNORECASE)
_PART_OF_A_MEASURE = re.compile(rf"%|[:/.,]\d| ?{UNIT}(?![ -]old)", re.IGNORECASE)


def _fits(text: str, guess: Span) -> bool:
    value = guess.excerpt(text).lower()
    if guess.type is EntityType.SECRET and _WORDS.fullmatch(value):
        return _SECRET_CUE.search(text, max(guess.start - _LONGEST, 0), guess.end + _LONGEST) is not None
    return _SHAPES[guess.type].fullmatch(value) is not None and not _PART_OF_A_MEASURE.match(text, guess.end)


def _is_someones(text: str, guess: Span) -> bool:
    """ "my family" is a relation or a thing, where "my Rose" may be a name."""
    return guess.excerpt(text).islower() and bool(_POSSESSIVE.search(text, max(guess.start - 7, 0), guess.start))


def _may_be_a_name(text: str, guess: Span) -> bool:
    value = guess.excerpt(text)
    return bool(_WORDS.fullmatch(value)) and not (_is_someones(text, guess) or _CONTACT_LABEL.fullmatch(value))


def _is_plain_english(text: str, guess: Span) -> bool:
    """Whether a guess is only ordinary words: "east coast", "skincare", or "Add" where ADD would be meant."""
    value = guess.excerpt(text)
    # In capitals a function word may be a name: US, WHO.
    if value in FUNCTION_WORDS or (guess.type is EntityType.MEDICAL and value in _UNLESS_IN_CAPITALS):
        return True
    if guess.type not in {EntityType.LOCATION, EntityType.ORGANIZATION} or not value.islower():
        return False
    is_placed_as_a_name = _BEFORE_A_PLACE.search(text, max(guess.start - 6, 0), guess.start)
    return not is_placed_as_a_name and are_everyday_words(value, unless=Hint[guess.type.name])


def believed(text: str, guesses: Iterable[Span]) -> Iterator[Span]:
    for guess in guesses:
        value = guess.excerpt(text)
        if (_RELATIVE.fullmatch(value) and _is_someones(text, guess)) or _LONE_LETTER.match(
            text, guess.start, guess.end
        ):
            continue
        if guess.type not in _SHAPES:
            if guess.score >= _SURE or not _is_plain_english(text, guess):
                yield guess
        elif guess.score < _SURE or len(value) > _LONGEST or value.lower() in FUNCTION_WORDS:
            continue
        elif _fits(text, guess):
            yield guess
        elif guess.type in _MADE_FROM_NAMES and _may_be_a_name(text, guess):
            yield replace(guess, type=EntityType.PERSON)
