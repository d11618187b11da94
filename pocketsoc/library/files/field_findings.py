"""The findings in a field: the detector's, judged by the field's key or heading."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from pocketsoc.library.files.keys import cue_words, is_for_machines, is_measure, type_under, words_of
from pocketsoc.library.files.records import Field, Role
from shared.pii.detector import Detector
from shared.pii.dictionary import hints_of, is_common_word
from shared.pii.lexicon import Hint
from shared.pii.spans import NEVER_SEND, EntityType, Span
from shared.pii.values import PLACEHOLDER

_SHORT_VALUE, _LONGEST_TYPED = 60, 120
_SAYS_NOTHING = {"", "text", "content", "parts", "title", "alt", "href", "src"}
_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)? ?(?:Z|UTC|[+-]\d\d:?\d\d)?")
_STAMPED_LINE = re.compile(r"""(?:^|\n)(?:created|updated|modified|date|time)[\w -]{0,12}: ["']?\Z""", re.IGNORECASE)
_NO_VALUE = re.compile(r"n/?a|none|null|nil|unknown|true|false|yes|no|[\W_]*", re.IGNORECASE)
_FIGURES = re.compile(r"[\d\s.,:/+TZ-]+")
_SHAPES = {
    kind: re.compile(shape)
    for kind, shape in {
        EntityType.PHONE: r"(?:\D{0,3}\d){6}",
        EntityType.EMAIL: r"\S+@\S+\Z",
        EntityType.IP_ADDRESS: r"[\da-fA-F.:]{7,}\Z",
        EntityType.AGE: r"\d{1,3}\Z",
        **dict.fromkeys([EntityType.GOVERNMENT_ID, EntityType.FINANCIAL], r"(?:\D{0,8}\d){3}"),
        **dict.fromkeys([EntityType.DATE, EntityType.AMOUNT], r"\D{0,12}\d"),
    }.items()
}
_NUMERIC = NEVER_SEND | {EntityType.PHONE, EntityType.AMOUNT}
_SHAPED = NEVER_SEND | {EntityType.EMAIL, EntityType.URL}


def _typed_by_key(field: Field, words: str, detector: Detector) -> Span | None:
    kind, value = type_under(words), field.text.strip()
    if not kind or _NO_VALUE.fullmatch(value) or PLACEHOLDER.fullmatch(value):
        return None
    if kind not in NEVER_SEND and detector.allows(value):
        return None
    if kind is not EntityType.SECRET and len(value) > _LONGEST_TYPED:
        return None
    start = field.text.index(value)
    return Span(start, start + len(value), kind) if kind not in _SHAPES or _SHAPES[kind].match(value) else None


@lru_cache(maxsize=4096)
def _is_plain_label(text: str) -> bool:
    """Whether a key or heading is only dictionary words, or a program's name for something."""
    if not re.fullmatch(r"[A-Za-z_$#(][A-Za-z _.:()/?-]*\d{0,2}", text) or len(text) > _SHORT_VALUE:
        return False
    hints = [hints_of(word) for word in words_of(text).split() if len(word) > 2]
    is_identifier = text[0].islower() and " " not in text
    return not any(_may_be_personal(each, is_identifier=is_identifier) for each in hints)


def _may_be_personal(hints: Hint, *, is_identifier: bool) -> bool:
    if is_identifier:
        return bool(hints & (Hint.PERSON | Hint.MEDICAL)) and not hints & (Hint.COMMON_WORD | Hint.HARMLESS)
    is_name = Hint.PERSON | Hint.PROPER_NOUN in hints or (Hint.MEDICAL in hints and Hint.HARMLESS not in hints)
    return is_name or not hints & (Hint.COMMON_WORD | Hint.HARMLESS)


def _is_left_alone(field: Field, words: str) -> bool:
    text = field.text.strip()
    if field.role is Role.LABEL:
        return not text or _is_plain_label(text)
    if field.role is Role.NUMBER and (len(text) < 4 or not text.isdigit()):
        return True
    is_measured = is_measure(words) or (is_for_machines(words) and len(text) < 13 and text.isdigit())
    return not text or bool(_TIMESTAMP.fullmatch(text) or (is_measured and _FIGURES.fullmatch(text)))


def _question(field: Field, words: str) -> str:
    """A short value has no sentence round it, so its key stands in: "door code: 4821"."""
    is_cued = len(field.text) <= _SHORT_VALUE and words not in _SAYS_NOTHING and not is_for_machines(words)
    return f"{words}: {field.text}" if is_cued else field.text


def _stands(span: Span, field: Field, words: str) -> bool:
    text, value = field.text, span.excerpt(field.text)
    if field.role is Role.NUMBER and span.type not in _NUMERIC:
        return False
    if span.type is EntityType.DATE and _TIMESTAMP.fullmatch(value):
        return not _STAMPED_LINE.search(text, max(span.start - 32, 0), span.start)
    if is_for_machines(words) and len(text.split()) == 1:
        is_name = any(Hint.PERSON in hints_of(word) and not is_common_word(word) for word in words_of(value).split())
        return span.type in _SHAPED or value.startswith("+") or (is_name and span.type is EntityType.PERSON)
    # A program's fixed word, as in "sender": "human".
    is_fixed_word = words not in _SAYS_NOTHING and text.islower() and text.isalpha() and is_common_word(text)
    return not is_fixed_word or span.type not in {EntityType.PERSON, EntityType.HANDLE} or Hint.PERSON in hints_of(text)


def _in_field(field: Field, words: str, cue_length: int, spans: list[Span]) -> list[Span]:
    spans = [
        replace(s, start=max(s.start - cue_length, 0), end=s.end - cue_length) for s in spans if s.end > cue_length
    ]
    spans = [span for span in spans if _stands(span, field, words)]
    return [replace(spans[0], start=0, end=len(field.text))] if spans and field.role is Role.NUMBER else spans


def find_in_fields(fields: Sequence[Field], detector: Detector) -> list[list[Span]]:
    """An export repeats its keys and fixed words, so each text is scanned once."""
    answers: dict[str, list[Span]] = {}
    found = []
    for field in fields:
        words = cue_words(field.name, field.parent)
        if typed := _typed_by_key(field, words, detector):
            found.append([typed])
        elif _is_left_alone(field, words):
            found.append([])
        else:
            if (question := _question(field, words)) not in answers:
                answers[question] = detector.scan(question)
            found.append(_in_field(field, words, len(question) - len(field.text), answers[question]))
    return found
