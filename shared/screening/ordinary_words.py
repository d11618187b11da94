"""Tells a name from the everyday word that is spelled like it: "Will called" from "Will I ever"."""

import re

from shared.pii.recurrence import is_ambiguous
from shared.pii.spans import EntityType, Span

_CONTEXT = 40
_SENTENCE_START = re.compile(r"""(?:^|[.!?:\n])[\s"'(*>-]*$""")
_DETERMINER = re.compile(r"\b(?:an?|the|my|your|his|our|their|no|some|any|of|free|good)\s+$", re.IGNORECASE)
_VERB_AFTER = re.compile(
    r"'s\b| (?:is|was|has|had|does|did|says|said|told|came|went|got|left|keeps|kept|thinks|wants|made|took|gave|sent"
    r"|(?:is|was|has|does|did|wo)n'?t|and (?:i|me)|(?!need|feed|succeed|proceed|exceed)\w{3,}ed)\b",
    re.IGNORECASE,
)
_TAKES_A_PERSON = re.compile(
    r"\b(?:told|tell|texted|called|asked|met|miss|saw|ugh|(?:talk|talked|talking|spoke) (?:to|with))\s+$", re.IGNORECASE
)


def is_ordinary_word(text: str, span: Span) -> bool:
    """Whether a known detail, met again at this place, is more likely the everyday word."""
    excerpt = span.excerpt(text)
    if not is_ambiguous(excerpt.lower()):
        return False
    if len(excerpt) < 2 or excerpt.isdigit():
        return True
    before = text[max(span.start - _CONTEXT, 0) : span.start]
    if excerpt.istitle() and not _SENTENCE_START.search(before):
        return False
    if span.type is not EntityType.PERSON:
        return not (excerpt.isupper() or (excerpt.istitle() and _VERB_AFTER.match(text, span.end)))
    return bool(_DETERMINER.search(before)) or not (_VERB_AFTER.match(text, span.end) or _TAKES_A_PERSON.search(before))
