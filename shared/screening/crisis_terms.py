"""Takes signs of crisis and helplines out of the findings, so that they are kept as written."""

import re
from collections.abc import Iterator
from dataclasses import replace

from shared.pii.normalise import Normalised
from shared.pii.spans import NEVER_SEND, EntityType, Span
from shared.screening.screener import Screened

# Fixed words only. The rules that raise the flag have gaps, in which a name could stand.
_SIGNS = (
    r"suicid(?:e|es|al|ality)|self[- ]?(?:harm|injur|mutilat)\w*|overdos(?:e|es|ed|ing)|kms|unaliv\w+|noose"
    r"|(?:kill|hurt|harm|cut|cutt|hang|burn|drown|shoot|poison)(?:ing|ed)? (?:my|your|him|her|them) ?self"
    r"|(?:end|ending|take|taking) (?:my|your|his|her|their) (?:own )?life|(?:want(?:ed|ing)? to|wanna) (?:die|be dead)"
    r"|(?:wish(?:ing)? I (?:was|were)|better off|being) dead|end(?:ing)? it all|(?:cut|slit)(?:ting)? my wrists?"
    r"|(?:thoughts?|thinking) (?:of|about) (?:death|dying)|urges? to cut|hopeless(?:ness)?|safety plan|warning signs?"
)
_AROUND = (
    r"(?:th(?:ink|ought)(?:s|ing)?|feel(?:s|ings?)?|felt|urges?|ideations?|attempt(?:s|ed|ing)?|commit(?:ted|ting)?"
    r"|tendenc(?:y|ies)|plan(?:s|ned|ning)?|prevention|crisis|risk|passive|active|hotline|helpline)"
)
_CRISIS_WORDS = re.compile(rf"\b(?:{_AROUND} (?:of |about |to )?)?(?:{_SIGNS})(?: {_AROUND})?\b", re.IGNORECASE)
_HELPLINES = re.compile(
    r"(?<![\w@.-])(?:116 ?123|13 ?11 ?14|741 ?741|0800 ?(?:58 ?58 ?58|068 ?41 ?41|1111|543 ?354)|1300 ?22 ?46 ?36"
    r"|1800 ?55 ?1800|(?:\+?1[-. ]?)?(?:\(?800\)?[-. ]?(?:273[-. ]?(?:8255|talk)|222[-. ]?1222|799[-. ]?(?:7233|safe)"
    r"|656[-. ]?(?:4673|hope)|662[-. ]?(?:4357|help))|866[-. ]?488[-. ]?7386|877[-. ]?565[-. ]?8860)"
    r"|(?:https?://)?(?:www\.)?(?:findahelpline\.com|(?:988lifeline|befrienders|samaritans|crisistextline)\.org)"
    r"|jo@samaritans\.org|(?:988 |national )?(?:suicide (?:prevention |(?:&|and) crisis ))?(?:trans )?lifeline"
    r"|samaritans|(?:veterans )?crisis (?:text )?line|(?:the )?trevor project|poison control|childline|kids helpline"
    r"|beyond blue|papyrus|hopeline|(?-i:SHOUT|CALM)|nhs(?= 111)"
    r"|(?:988|911|999)(?![.,]\d))(?![\w@-])",
    re.IGNORECASE,
)
# These are also sums, PINs and postcodes, so they count only as something to dial.
_DIALLED = re.compile(
    r"\b(?:call|ring|dial|phone|text|nhs|(?:text|txt) \w+ to|(?:line|shout) (?:on|at))(?:ing|ed|s)?:? "
    r"(?P<kept>9-8-8|000|111|112|85258|14416|1737|50808|988|911|999)(?![\w-]|[ .,]\d)",
    re.IGNORECASE,
)
_HELPLINE_COUNTRIES = re.compile(
    r"\b(?:U\.?S\.?A?|U\.?K|United States|United Kingdom|Canada|Ireland|Australia|New Zealand|India)\b"
)
_NEAR_A_HELPLINE = 60
# A finding of one of these types is words, of which some can be kept. Any other is one value.
_IN_WORDS = {EntityType.MEDICAL, EntityType.ORGANIZATION, EntityType.PERSON}
_WORDS = re.compile(r"\w(?:.*\w)?", re.DOTALL)


def without_crisis_terms(screened: Screened) -> Screened:
    """Soc cannot answer "I have a health matter" where the person wrote "I have thoughts of suicide"."""
    if not screened.spans:
        return screened
    kept = _covered(screened.text, _CRISIS_WORDS)
    return replace(screened, spans=[rest for span in screened.spans for rest in _rest(screened.text, span, kept)])


def without_helplines(screened: Screened) -> Screened:
    """Keeps well-known helplines too, and the country beside one: "ring Organisation A" helps nobody."""
    if not screened.spans:
        return screened
    text = screened.text
    named, dialled, countries = (_covered(text, each) for each in (_HELPLINES, _DIALLED, _HELPLINE_COUNTRIES))
    helplines = bytearray(map(max, named, dialled))

    def left_of(span: Span) -> list[Span]:
        if span.type is EntityType.LOCATION:
            is_near = 1 in helplines[max(span.start - _NEAR_A_HELPLINE, 0) : span.end + _NEAR_A_HELPLINE]
            is_kept = is_near and not any(_outside(text, span, countries))
            return [] if is_kept or not any(_outside(text, span, helplines)) else [span]
        kept = dialled if span.type in {*NEVER_SEND, EntityType.AMOUNT, EntityType.AGE} else helplines
        return list(_rest(text, span, kept)) if any(_outside(text, span, kept)) else []

    return without_crisis_terms(replace(screened, spans=[rest for span in screened.spans for rest in left_of(span)]))


def _covered(text: str, pattern: re.Pattern[str]) -> bytearray:
    """1 for each character of the text that the pattern matches, or that its group `kept` does."""
    normalised, covered = Normalised(text), bytearray(len(text))
    for match in pattern.finditer(normalised.text):
        place = normalised.in_original(Span(*match.span(match.lastgroup or 0), EntityType.MEDICAL))
        covered[place.start : place.end] = b"\1" * (place.end - place.start)
    return covered


def _rest(text: str, span: Span, kept: bytearray) -> Iterator[Span]:
    """What must still be hidden: of "suicidal depression", the depression."""
    return _outside(text, span, kept) if span.type in _IN_WORDS else iter([span])


def _outside(text: str, span: Span, kept: bytearray) -> Iterator[Span]:
    if 1 not in kept[span.start : span.end]:
        yield span
        return
    for run in re.finditer(b"\0+", kept[span.start : span.end]):
        if words := _WORDS.search(text, span.start + run.start(), span.start + run.end()):
            yield replace(span, start=words.start(), end=words.end())
