"""General words for a detail that the person has given no wording for."""

import re

from shared.pii.spans import EntityType, Span
from shared.screening.grammar import describes_next_word

REMOVED = "[removed]"
GENERIC = {
    EntityType.PERSON: "someone",
    EntityType.LOCATION: "a place",
    EntityType.ORGANIZATION: "an organisation",
    EntityType.DATE: "a certain day",
    EntityType.AGE: "a certain age",
    EntityType.MEDICAL: "a health matter",
    EntityType.RELIGION: "a matter of faith",
    EntityType.POLITICAL: "a point of view",
    EntityType.PHONE: "a phone number",
    EntityType.EMAIL: "an email address",
    EntityType.HANDLE: "a username",
    EntityType.URL: "a link",
    EntityType.IP_ADDRESS: "a network address",
    EntityType.AMOUNT: "some money",
}

_CONTEXT = 40
_DETAIL = "\0"
_I_AM = r"(?:\b(?:I['\u2019]?m|am|s?he['\u2019]?s|s?he (?:is|was)|I was|(?:we|they)(?:['\u2019]re| are| were)|raised)"
_I_AM += r"(?: not| still| now| also| so| very| too)?)"
_ONE_OF = r"\b(?:am|['\u2019]?m|is|was|be|been|being|became|myself) (?:an?|the) (?:\w+ )?"
_DRUG = re.compile(
    r"(?:aline|etine|axine|pram|zepam|olam|olol|pril|statin|formin|cillin|mycin|apine|odone|profen|azole|sulin|farin"
    r"|tyline|amine|clone|pidem|pentin|gabalin|codeine|morphine|tramadol|cetamol"
    r"|lexapro|zoloft|prozac|xanax|ambien|adderall|vyvanse|ritalin|wellbutrin|effexor|lamictal|lithium|ozempic)\Z",
    re.IGNORECASE,
)
_COUNT = re.compile(r"(?<!\S)\d{1,3} \Z")
_IS = rf"(?:{_I_AM}|\b(?:is|are)) \0(?! (?:supporter|voter|member))"
_FOLLOWERS = r"\0 (?:supporter|voter|member|friend|famil|stuff|school|household|church)"
_NAMED_JUST_BEFORE = (
    r"\b(?:my|his|her|their) (?:(?:work|new|old) )?(?:login|email|number|account|handle|tiktok|insta\w*|snap\w*) \0"
)
# For each type, the first pattern that matches the detail's surroundings gives the words. The detail stands as \0.
_BY_CONTEXT = {
    EntityType.AGE: [
        (r"\0[ -](?:years?|yrs?|months?|weeks?|y/?o)\b|\b(?:aged?|age of) \0", "N"),
        (r"\0 (?:birthday|bday)", ""),
    ],
    EntityType.AMOUNT: [(r"\ban? (?:whole |good )?\0", "a sum")],
    **{kind: [(_NAMED_JUST_BEFORE, "")] for kind in (EntityType.EMAIL, EntityType.PHONE, EntityType.HANDLE)},
    EntityType.DATE: [(r"\bin \0", "a certain period"), (r"\b(?:since|until|till|by) \0", "a certain date")],
    EntityType.MEDICAL: [
        (r"\b\d+ (?:weeks|months) \0", "into a health matter"),
        (r"\b(?:took|taken|take|swallowed) \d+ \0", "of a medication"),
        (
            r"\b(?:feel|feels|feeling|felt) (?:so |very |really |less |more )?\0(?:[.,!?]| and | but | about )",
            "a certain way",
        ),
        (
            r"(?:\b(?:takes?|taking|took|taken|prescribed|upped|refill(?:ed)?|(?:doses?|mg) of|(?:me|is|am|I'?m) on)"
            r" (?:(?:my|his|her|the|some) )?\0|\0 (?:\d+ ?mg|dose|dosage|pills?|tablets?|prescription)\b)",
            "a medication",
        ),
        (rf"{_I_AM} \0", "dealing with a health matter"),
    ],
    EntityType.RELIGION: [
        (_IS, "of certain beliefs"),
        (_FOLLOWERS, "religious"),
        (r"\bconvert\w* to \0", "another faith"),
        (rf"{_ONE_OF}\0", "a person of certain beliefs"),
    ],
    EntityType.POLITICAL: [
        (r"\bvot(?:e|es|ed|ing) \0", "a certain way"),
        (_IS, "of certain views"),
        (_FOLLOWERS, "political"),
        (rf"{_ONE_OF}\0", "a person of certain views"),
        (r"\b(?:joined|for|with) (?:the )?\0", "a political group"),
    ],
}
_COMPILED = {
    kind: [(re.compile(pattern, re.IGNORECASE), words) for pattern, words in rules]
    for kind, rules in _BY_CONTEXT.items()
}
# Before a noun: "my Catholic upbringing", "a $40 book".
_AS_ADJECTIVE = {
    EntityType.RELIGION: "religious",
    EntityType.POLITICAL: "political",
    EntityType.AMOUNT: "",
    EntityType.DATE: "",
}


def generic_words(text: str, span: Span) -> str:
    """Empty where the sentence reads best without the detail."""
    if span.type in _AS_ADJECTIVE and describes_next_word(text, span):
        return _AS_ADJECTIVE[span.type]
    if span.type is EntityType.MEDICAL and _DRUG.search(span.excerpt(text)):
        is_counted = _COUNT.search(text, max(span.start - _CONTEXT, 0), span.start)
        default = "of a medication" if is_counted else "a medication"
    else:
        default = GENERIC.get(span.type, REMOVED)
    around = text[max(span.start - _CONTEXT, 0) : span.start] + _DETAIL + text[span.end : span.end + _CONTEXT]
    return next((words for pattern, words in _COMPILED.get(span.type, ()) if pattern.search(around)), default)
