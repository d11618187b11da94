"""Takes signs of crisis and helplines out of the findings, so that they are kept as written."""

import re
from collections.abc import Iterator
from dataclasses import replace

from shared.pii.normalise import Normalised
from shared.pii.spans import EntityType, Span
from shared.screening.crisis_signs import SIGNS
from shared.screening.screener import Screened

_AROUND = (
    r"(?:th(?:ink|ought)|feel|felt|urge|ideation|attempt|commit|tendenc|plan(?:s|ned|ning)?\b|prevention|crisis)\w*"
)
_CRISIS_WORDS = re.compile(rf"(?:\b{_AROUND} (?:of |about |to )?)?{SIGNS.pattern}(?: {_AROUND}\b)?", re.IGNORECASE)
_HELPLINES = re.compile(
    r"\b(?:9-?8-?8|911|999|000|111|112|116 ?123|13 ?11 ?14|741741|85258|14416|1737"
    r"|(?:1-)?(?:800-273-(?:8255|talk)|800-222-1222|800-799-(?:7233|safe)|866-488-7386)"
    r"|(?:https?://)?(?:www\.)?(?:findahelpline\.com|(?:988lifeline|befrienders|samaritans|crisistextline)\.org)"
    r"|(?:national )?(?:suicide (?:prevention |(?:&|and) crisis ))?lifeline"
    r"|samaritans|crisis text line|trevor project|poison control)\b",
    re.IGNORECASE,
)
_HELPLINE_COUNTRIES = re.compile(
    r"\b(?:U\.?S\.?A?|U\.?K|United States|United Kingdom|Canada|Ireland|Australia|New Zealand|India)\b"
)
# A finding of one of these types is words, of which some can be kept. Any other is one value.
_IN_WORDS = {EntityType.MEDICAL, EntityType.ORGANIZATION, EntityType.PERSON, EntityType.LOCATION}
_WORDS = re.compile(r"\w(?:.*\w)?", re.DOTALL)


def without_crisis_terms(screened: Screened) -> Screened:
    """Soc cannot answer "I have a health matter" where the person wrote "I have thoughts of suicide"."""
    spared = _covered(screened.text, _CRISIS_WORDS)
    return replace(screened, spans=[rest for span in screened.spans for rest in _rest(screened.text, span, spared)])


def without_helplines(reply: Screened) -> Screened:
    """ "In a place, call a phone number" helps nobody. For Soc's replies, which were written from abstracted text."""
    if _HELPLINES.search(Normalised(reply.text).text):
        spared = _covered(reply.text, _HELPLINES, _HELPLINE_COUNTRIES, _CRISIS_WORDS)
        spans = [span for span in reply.spans if any(_outside(reply.text, span, spared))]
        return replace(reply, spans=[rest for span in spans for rest in _rest(reply.text, span, spared)])
    return without_crisis_terms(reply)


def _covered(text: str, *patterns: re.Pattern[str]) -> bytearray:
    """1 for each character of the text that a pattern matches."""
    normalised, covered = Normalised(text), bytearray(len(text))
    for match in (match for pattern in patterns for match in pattern.finditer(normalised.text)):
        place = normalised.in_original(Span(*match.span(), EntityType.MEDICAL))
        covered[place.start : place.end] = b"\1" * (place.end - place.start)
    return covered


def _rest(text: str, span: Span, spared: bytearray) -> Iterator[Span]:
    """What must still be hidden: of "suicidal depression", the depression."""
    return _outside(text, span, spared) if span.type in _IN_WORDS else iter([span])


def _outside(text: str, span: Span, spared: bytearray) -> Iterator[Span]:
    if 1 not in spared[span.start : span.end]:
        yield span
        return
    for run in re.finditer(b"\0+", spared[span.start : span.end]):
        if words := _WORDS.search(text, span.start + run.start(), span.start + run.end()):
            yield replace(span, start=words.start(), end=words.end())
