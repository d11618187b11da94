"""Cues: the words near a number that say what it is."""

import re

from shared.pii.rules.base import Text, one_of
from shared.pii.spans import EntityType, Span

BESIDE = 22  # A cue this many characters before a number, or fewer, is its label.
_REACH, _REACH_AFTER = 100, 40
_HOLDERS = "my his her their your our national state tax student patient member employee staff photo government voter"
_CUES = {
    EntityType.PHONE: r"""
        phone[ds]? telephone tel mobile mob cell cellphone landline fax call(?:s|ed|ing)? ring(?:ing)? rang
        text(?:s|ed|ing)? whatsapp dial(?:l?ed)? sms voicemail hotline helpline desk answering area_code
        reach(?:ed)?_(?:me|him|her|us|them|on|at) contact
        (?:my|his|her|their|your|our|new|home|work|(?<=\w')s)_number
    """,
    EntityType.GOVERNMENT_ID: f"""
        ssn social social_security sin social_insurance national_insurance ni nino nhs chi tfn tax_file tax_number utr
        itin ein ird nhi medicare medicaid ohip health_card aadhaa?r pan pps ppsn passport licen[sc]e dl
        (?:{"|".join(_HOLDERS.split())})_id id_(?:card|number|no)
        (?:medicare|medicaid|security|insurance|identity|pan|aadhaa?r)_card
        identity green_card uscis alien permit brp voter nin nric nic cnic mrn crn vat immigration policy claim
        (?:visa|patient|hospital|record|member|membership|policy|insurance|student|employee|case|inmate|prisoner|service)_(?:number|no)
    """,
    EntityType.FINANCIAL: """
        card cc visa mastercard amex debit credit account(?!_id) acct acc a/c routing aba iban bank bvn loan_ref
    """,
}
_CUE_TYPES = list(_CUES)
_CUE = re.compile(r"\b(?:" + "|".join(f"({one_of(words)})" for words in _CUES.values()) + r")\b")
_SENTENCE_END = re.compile(r"(?<!\bno)[.!?]\s|\n\n")
_REFERS_BACK = re.compile(r"\b(?:numbers?|digits|it'?s|it (?:is|was|reads)|here)\b[^.!?]{0,20}\Z|[.!?\n]\s*\Z")
_REFERENCES = """
    order tracking parcel isbn ticket invoice receipt serial version build error score timestamp barcode lottery lotto
    confirmation booking flight pi commit sku issue request transaction run job message session trace event
"""
_REFERENCE = re.compile(
    rf"\b{one_of(_REFERENCES)}(?<!message)(?: (?:numbers?|no\.?|code|id|ref|reference|is|was|of)|[:,]){{0,3}} #?\Z"
    rf"|\b{one_of(_REFERENCES)}[ _]?id\W{{1,4}}\Z"
)
_ERROR_CODE = re.compile(r"\b(?:error|fault|status|exit|zip|post|area)\b[^.!?]{0,20}?code")
_SECRET_CUE = re.compile(
    r"(?<![a-z])(?:pass|pwd?\b|pin\b|secur|secret|answer|log(?:ged)? ?[io]n"
    r"|wi-?fi|code|phrase|key|token|combination)|lock"
)


def nearest_cue(text: Text, start: int, end: int) -> tuple[EntityType | None, int]:
    """What the nearest cue stands for, and how far off it is. One that follows the number counts as far.

    A cue in another sentence counts only if this one refers back to it: "I lost my passport. The number is ...".
    """
    if before := list(_CUE.finditer(text.lower, max(start - _REACH, 0), start)):
        between = text.lower[before[-1].end() : start]
        if not _SENTENCE_END.search(between) or _REFERS_BACK.search(between):
            return _CUE_TYPES[(before[-1].lastindex or 0) - 1], len(between)
    after = _CUE.search(text.lower, end, end + _REACH_AFTER)
    if after and not _SENTENCE_END.search(text.lower, end, after.start()):
        return _CUE_TYPES[(after.lastindex or 0) - 1], _REACH
    return None, _REACH


def is_reference(text: Text, start: int) -> bool:
    """Whether what starts here is labelled as the number of a thing, such as an order."""
    return _REFERENCE.search(text.before(start, 40)) is not None


def is_cued(text: Text, guess: Span) -> bool:
    """Whether the words near it bear out the classifier's guess that a value is never-send."""
    if guess.type is EntityType.SECRET:
        around = f"{text.before(guess.start, _REACH)} {text.after(guess.end, _REACH_AFTER)}"
        return bool(_SECRET_CUE.search(_ERROR_CODE.sub("", around))) and not is_reference(text, guess.start)
    kind, _ = nearest_cue(text, guess.start, guess.end)
    return kind in {EntityType.GOVERNMENT_ID, EntityType.FINANCIAL} and not is_reference(text, guess.start)
