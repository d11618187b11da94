"""Finds where a text itself says who someone is: "my sister Maria", "Sam, my boss,", "Dr. Patel"."""

import re
from dataclasses import dataclass

from shared.pii.spans import Span
from shared.scrub.letters import HONORIFIC, TITLE

_CONTEXT = 80
_ROLES = """
    mother mom mum mam mommy mummy mama father dad daddy papa parent son daughter child kid baby boy girl toddler
    teenager twin brother sister bro sis sibling husband hubby wife spouse partner fiance fiancee fiancé fiancée
    boyfriend girlfriend bf gf ex crush date lover grandmother grandma granny gran nan nana grandfather grandpa grandad
    granddad grandson granddaughter grandchild aunt auntie aunty uncle cousin niece nephew godmother godfather godson
    goddaughter stepmother stepmom stepmum stepfather stepdad stepson stepdaughter stepbrother stepsister eldest oldest
    youngest friend bestie bff buddy pal mate roommate roomie flatmate housemate classmate teammate neighbour neighbor
    landlord landlady tenant boss manager supervisor colleague coworker co-worker workmate cofounder co-founder
    assistant employee intern client customer patient student pupil teacher tutor professor advisor adviser mentor coach
    trainer instructor sponsor therapist counsellor counselor psychologist psychiatrist doctor gp dentist nurse midwife
    surgeon physio carer caregiver caseworker lawyer solicitor nanny babysitter hairdresser barber
    dog puppy pup cat kitten horse rabbit parrot hamster
"""
_ROLE = rf"(?:(?:ex|half|step|great)-)?(?:{'|'.join(_ROLES.split())})(?:[- ]in[- ]law)?"
# These tell one sister or friend from another, so they stay with the role when it is used again.
_TELLING = {"best", "old", "new", "older", "younger", "oldest", "youngest", "little", "big", "ex", "former", "work"}
_OWNER = r"(?:\b(?P<owner>my|our|your|his|her|their|the|an?)|(?P<named_owner>['\u2019]s))"
_NO_MODIFIER = r"(?:my|our|your|his|her|their|the|an?|and|or|to|with|of|for|is|was|told|said|says|called|asked)\b"
_MODIFIERS = rf"(?P<modifiers>(?: (?!{_NO_MODIFIER})[\w-]+){{0,4}}?)"
_TITLE = re.compile(rf"{TITLE}\Z")
_ROLE_BEFORE = re.compile(
    rf"{_OWNER}{_MODIFIERS} (?P<role>{_ROLE})(?P<plural>s)?"
    rf"(?P<gap>(?:,| ?\(| named| called)? ?(?:{HONORIFIC} ?|professor |doctor )?)\Z",
    re.IGNORECASE,
)
_ROLE_AFTER = re.compile(
    rf"(?:, | \()(?P<phrase>(?P<owner>my|our|his|her|their){_MODIFIERS} (?P<role>{_ROLE}))"
    r"(?:\)|,(?! and\b)|(?=[.!?]|\Z))",
    re.IGNORECASE,
)
_IS_ROLE = re.compile(rf" (?:is|was) (?:my|our){_MODIFIERS} {_ROLE}\b(?!['\u2019])", re.IGNORECASE)
_NAMING = re.compile(r"\b(?:name(?: is| was|['\u2019]?s|d)|(?:is|was|['\u2019]s) called|goes by) \Z", re.IGNORECASE)
_TELLS = re.compile(r"\b(?:tell|tells|telling|told|remind(?:ed)?|promised?|assured?|warn(?:ed)?) \Z", re.IGNORECASE)
_NEW_CLAUSE = re.compile(
    r" (?:is|was|has|had|will|would|did|does|can|could|\w{3,}ed)(?:n['\u2019]?t)?\b", re.IGNORECASE
)
_COMMA_CLOSES = re.compile(r",(?! (?:and (?!I\b))?(?:[A-Z][a-z]|my\b))|(?=[.!?;\n]|\Z)")


@dataclass(frozen=True, repr=False)
class Introduction:
    """Putting `kept` in place of the text from `start` to `end` drops the name and leaves the role."""

    start: int
    end: int
    noun: str
    owned: bool
    """ "my doctor Sam" names the doctor, while "the doctor Sam recommended" may not."""
    role: str | None
    """Words that mean the same person anywhere in the thread, as "my sister" does and "her sister" does not."""
    plural: bool = False
    kept: str = ""


def introduction_of(text: str, span: Span, wording: str | None) -> Introduction | None:
    """The last word of the person's own wording counts as a role too: "my ferret Pip", where Pip is "my ferret"."""
    earliest = max(span.start - _CONTEXT, 0)
    if (found := _ROLE_BEFORE.search(text, earliest, span.start)) and (end := _end_of_name(text, span, found)):
        owned = bool(found["named_owner"]) or found["owner"].lower() not in {"the", "a", "an"}
        return Introduction(found.start("gap"), end, found["role"].lower(), owned, _role(found), bool(found["plural"]))
    if found := _ROLE_AFTER.match(text, span.end):
        start = title_start(text, span)
        return Introduction(start, found.end(), found["role"].lower(), True, _role(found), kept=found["phrase"])
    noun = (wording or "").lower().rpartition(" ")[2]
    if noun and text[earliest : span.start].lower().endswith(f" {noun} "):
        return Introduction(span.start - 1, span.end, noun, True, None)
    return None


def title_start(text: str, span: Span) -> int:
    """Where a title before the name begins, or else the name."""
    title = _TITLE.search(text, max(span.start - _CONTEXT, 0), span.start)
    return title.start() if title else span.start


def is_being_named(text: str, span: Span) -> bool:
    """In "her name is Maria" and "Maria is my sister", the words "my sister" cannot stand for the name."""
    return bool(_NAMING.search(text, max(span.start - _CONTEXT, 0), span.start) or _IS_ROLE.match(text, span.end))


def _end_of_name(text: str, span: Span, found: re.Match[str]) -> int | None:
    """None where the name is someone else's: "my sister, Maria and Tom", "I told my sister Maria was ill"."""
    if found["gap"].startswith(","):
        closing = None if found["plural"] else _COMMA_CLOSES.match(text, span.end)
        if closing and re.match(r", (?:and|but|so|who|which)\b", text[span.end : span.end + 8]):
            return span.end
        return closing.end() if closing else None
    if "(" in found["gap"]:
        return span.end + 1 if text.startswith(")", span.end) else None
    if found["gap"].startswith(" called") and (found["owner"] or "").lower() not in {"a", "an"}:
        return None
    if found["gap"].startswith(" named") and text.startswith(" as ", span.end):
        return None
    told = _TELLS.search(text, max(found.start() - _CONTEXT, 0), found.start())
    return None if not found["gap"] or (told and _NEW_CLAUSE.match(text, span.end)) else span.end


def _role(found: re.Match[str]) -> str | None:
    owner, noun = (found["owner"] or "").lower(), found["role"].lower().replace("é", "e")
    telling = [word for word in found["modifiers"].lower().split() if word in _TELLING]
    return " ".join([owner, *telling, noun]) if owner in {"my", "our"} and noun.isascii() else None
