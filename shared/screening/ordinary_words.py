"""Tells a known detail from something else that is spelled like it: "Will called" from "Will I ever"."""

import re
from functools import cache

from shared.pii.classifier import MODEL_FOLDER
from shared.pii.lexicon import Hint, Lexicon
from shared.pii.recurrence import is_ambiguous
from shared.pii.rules.words import FUNCTION_WORDS
from shared.pii.spans import EntityType, Span

NAME_TYPES = frozenset({EntityType.PERSON, EntityType.LOCATION, EntityType.ORGANIZATION})
_TOPICS = {
    EntityType.MEDICAL: Hint.MEDICAL,
    EntityType.RELIGION: Hint.RELIGION,
    EntityType.POLITICAL: Hint.POLITICAL,
}
_CONTEXT = 40
_EVERYDAY = Hint.COMMON_WORD | Hint.HARMLESS
# As ordinary words these need no article ("full of hope", "prices rose"), so only its context makes one a name.
_NEED_NO_ARTICLE = """
    amber april art august autumn bear best bill black blue brown buck chance charity chase clay cook dawn destiny drew
    faith frank gay ginger glory good grace grant gray green grey harmony hazel honey honor hope joy june justice
    liberty long love low march mark may mercy miles new nice olive pat patience peace pepper rain red rich rob rock
    rose rusty sage sandy serenity short skip sky small spring strong sue summer sunny wade well white win winter young
"""
_OFTEN_ORDINARY = FUNCTION_WORDS | set(_NEED_NO_ARTICLE.split())

_SENTENCE_START = re.compile(r"""(?:\A|[.!?\n])(?<!\b[DM]r\.)(?<!\bMs\.)(?<!\bMrs\.)[\s"'\u201c(*>-]*\Z""")
_DETERMINER = re.compile(r"\b(?:an?|the|my|your|his|our|their|no|some|any|free|good)\s+\Z", re.IGNORECASE)
_VERB_AFTER = re.compile(
    r"['\u2019]s\b| (?:(?:just|never|always|still|finally) )?"
    r"(?:is|was|has|had|does|did|says|said|told|came|went|got|left|keeps|kept|thinks|wants|made|took|gave|sent|forgot"
    r"|(?:is|was|has|does|did|wo)n'?t|and (?:i|me)|(?!\w*eed\b)\w{3,}ed)\b",
    re.IGNORECASE,
)
_TAKES_A_PERSON = re.compile(
    r"\b(?:told|tell|text(?:ed)?|call(?:ed)?|ask(?:ed)?|met|miss|saw|ugh|(?:mad|angry) at|me and|(?:ran|run) into"
    r"|(?:talk|talked|talking|spoke) (?:to|with)|(?:lunch|dinner|coffee|drinks|out|up|fight|argued) with),?\s+\Z",
    re.IGNORECASE,
)
_TAKES_A_PLACE = re.compile(
    r"\b(?:in|at|near|around|of|visit(?:ed|ing)?|(?:I'?m|am|is|are|was|back|home|moved|came|flew|drove) from"
    r"|(?:mov(?:e|ed|ing)|go|going|went|back|trip|fl(?:y|ew|ying|ight)|dr(?:ive|ove|iving)|been|home) to)\s+\Z",
    re.IGNORECASE,
)
_OPENS_A_QUESTION = re.compile(r"(?:will|may) (?:i|you|he|she|it|we|they|this|there|my|things)\b", re.IGNORECASE)


@cache
def _lexicon() -> Lexicon:
    return Lexicon.load(MODEL_FOLDER / "lexicon.npy")


def is_everyday_word(word: str) -> bool:
    return is_ambiguous(word.lower()) or _lexicon().hints([word.lower()])[0] & _EVERYDAY == _EVERYDAY


def is_common_topic(folded: str, kind: EntityType) -> bool:
    """A matter of health, faith or politics in words that anyone uses: "panic attacks", but not "sertraline"."""
    return kind in _TOPICS and all(hints & Hint.COMMON_WORD for hints in _lexicon().hints(folded.split()))


def is_likely_false_alarm(folded: str, kind: EntityType) -> bool:
    """Common words that are on no list of their type: "sleep" or "inner critic" as a matter of health."""
    return is_common_topic(folded, kind) and not any(each & _TOPICS[kind] for each in _lexicon().hints(folded.split()))


def starts_sentence(text: str, index: int) -> bool:
    return _SENTENCE_START.search(text, max(index - _CONTEXT, 0), index) is not None


def opens_a_question(text: str, span: Span) -> bool:
    """Whether the finding is just the first word of "Will I ever" or "May I"."""
    asked = _OPENS_A_QUESTION.match(text, span.start)
    return bool(asked) and span.excerpt(text).lower() in {"will", "may"} and starts_sentence(text, span.start)


def is_ordinary_word(text: str, span: Span) -> bool:
    """Whether a known detail, met again at this place, is more likely the everyday word."""
    excerpt, before = span.excerpt(text), text[max(span.start - _CONTEXT, 0) : span.start]
    if len(excerpt) < 2 or (excerpt.isdigit() and len(excerpt) < 3):
        return True
    if span.type not in NAME_TYPES:
        return is_ambiguous(excerpt.lower()) and not excerpt.isupper()
    if not is_everyday_word(excerpt) or (excerpt.istitle() and not starts_sentence(text, span.start)):
        return False
    if _DETERMINER.search(before):
        return True
    if _VERB_AFTER.match(text, span.end):
        return False
    if span.type is not EntityType.PERSON:
        return not _TAKES_A_PLACE.search(before) or excerpt.lower() in FUNCTION_WORDS
    return excerpt.lower() in _OFTEN_ORDINARY and not _TAKES_A_PERSON.search(before)


def is_same_thing(known_as: EntityType, text: str, span: Span) -> bool:
    """Whether a finding is the detail of that spelling that was met before, perhaps under another type.

    The detector often takes an unusual name for a place or a firm. It is believed only after words like "moved to".
    """
    if known_as is EntityType.PERSON and span.type is not EntityType.PERSON:
        return _TAKES_A_PLACE.search(text, max(span.start - _CONTEXT, 0), span.start) is None
    return (known_as is EntityType.PERSON) == (span.type is EntityType.PERSON)


def name_parts(excerpt: str, kind: EntityType) -> list[str]:
    """The words of a full name. A description, such as "the only vet here", has none."""
    words = excerpt.split()
    if kind is not EntityType.PERSON or not 1 < len(words) <= 4 or words[0].lower() in FUNCTION_WORDS - {"will"}:
        return []
    return [word for word in words if len(word) > 1 and word[-1].isalpha()]
