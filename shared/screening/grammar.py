"""Fits a wording into its sentence: one article or possessive, "a" or "an", and a capital where one belongs."""

import re
from dataclasses import dataclass, field

from shared.pii.rules.words import FUNCTION_WORDS
from shared.pii.spans import EntityType, Span
from shared.screening.ordinary_words import NAME_TYPES, starts_sentence
from shared.scrub.letters import LABEL

_CONTEXT = 60
_POSSESSIVES = {"my", "our", "your", "his", "her", "their"}
_DETERMINER = r"my|our|your|his|her|their|the|an?|some|another"
_ADJECTIVE = (
    r"(?:new|old|own|first|last|next|only|little|big|poor|dear|sweet|bad|mild|severe|chronic|constant|recent|same"
    r"|whole|local|nearby|lifelong|good|stupid|usual|daily|second|third|low|high|huge|nasty|slight|worst"
    r"|\w{3,}(?:ous|ful|ical|ial|nary|[ai]ble))"
)
_BEFORE = re.compile(
    rf"(?:\b(?P<determiner>{_DETERMINER})|(?<!\bit)(?<!he)(?<!\bthat)(?<!\bwhat)(?<!here)(?<!\blet)(?P<owner>['\u2019]s))"
    rf" (?P<adjectives>(?:{_ADJECTIVE} ){{0,2}})\Z",
    re.IGNORECASE,
)
_FOND = re.compile(r"\b(?:poor|little|dear|sweet|lovely) \Z", re.IGNORECASE)
_OPENS_WITH = re.compile(rf"({_DETERMINER}) (.+)", re.IGNORECASE | re.DOTALL)
_NEEDS_NO_ARTICLE = re.compile(rf"(?i:some(?:one|body|where|thing))\b|{LABEL.pattern}")
_NEXT_WORD = re.compile(r" ([a-z]+)\b(?!['\u2019])")
_NOT_A_NOUN = re.compile(
    r"\w+(?:ed|ly)|(?:has|was|is|wo|ca|does|did|are)nt|keeps|kept|makes|made|takes|took|gave|gives|gets|put|sent|left"
    r"|told|wants|needs|feels|felt|seems|looks|won|lost|goes|comes|means|might|must|during|against|living|twice|apiece"
    r"|costs?|hurts?|helps?|taught|meant|became|brought|sits?|sat|runs|ran|owed?|each"
)
_VOWEL_SOUND = re.compile(r"(?!uni|us[eu]|eu|one\b)[aeiou]|hour|honest|heir|(?-i:[AEFHILMNORSX](?![a-z]))", re.I)
_APOSTROPHES = ("'", "\u2019")


@dataclass(frozen=True)
class Edit:
    """`words` take the place of the text from `start` to `end`."""

    start: int
    end: int
    words: str = field(repr=False)


def describes_next_word(text: str, span: Span) -> bool:
    """As in "the Leeds office", where the article belongs to the office."""
    word = _NEXT_WORD.match(text, span.end)
    if not word or word[1] in FUNCTION_WORDS or _NOT_A_NOUN.fullmatch(word[1]):
        return False
    return _BEFORE.search(text, max(span.start - _CONTEXT, 0), span.start) is not None


def fit(text: str, span: Span, words: str, earliest: int) -> Edit:
    """The edit that puts `words` for the span. It changes nothing before `earliest`."""
    edit = _with_one_determiner(text, span, words, max(span.start - _CONTEXT, earliest))
    return capitalised(text, _with_one_apostrophe(text, edit))


def capitalised(text: str, edit: Edit) -> Edit:
    """Someone who writes in lower case gets lower case."""
    words = edit.words
    if not starts_sentence(text, edit.start):
        opens_with_capital = _OPENS_WITH.match(words) and words.split()[0].istitle()
        words = words[0].lower() + words[1:] if opens_with_capital and text[edit.start].isalnum() else words
    elif text[edit.start].isupper():
        words = words[:1].upper() + words[1:]
    return Edit(edit.start, edit.end, words)


def _with_one_determiner(text: str, span: Span, words: str, earliest: int) -> Edit:
    before, own = _BEFORE.search(text, earliest, span.start), _OPENS_WITH.fullmatch(words)
    theirs = (before["determiner"] or "").lower() if before else ""
    # In "I told her Maria was ill" and "it's Maria's", the word before the name does not belong to it.
    if span.type is EntityType.PERSON and theirs in {"", "her", "some"}:
        fond = own and _FOND.search(text, earliest, span.start)
        if own and fond:
            return Edit(fond.start(), span.end, f"{own[1]} {fond[0].lower()}{own[2]}")
        before = None
    if before is None:
        return Edit(span.start - (not words and text.endswith(" ", earliest, span.start)), span.end, words)
    start, adjectives = before.start(), before["adjectives"]
    if not words:
        return _after_determiner(text, before, Edit(span.start, span.end + text.startswith(" ", span.end), ""))
    if _NEEDS_NO_ARTICLE.match(words) and theirs and not adjectives and not describes_next_word(text, span):
        return Edit(start, span.end, words)
    if own is None:
        return _after_determiner(text, before, Edit(span.start, span.end, words))
    is_owned = not theirs or theirs in _POSSESSIVES
    names_an_owner = own[1].lower() in _POSSESSIVES and (span.type is EntityType.PERSON or not is_owned)
    is_first_mention = theirs == "the" and not adjectives and span.type in {*NAME_TYPES, EntityType.DATE}
    if names_an_owner or is_first_mention:
        return Edit(start, span.end, f"{own[1]} {adjectives}{own[2]}")
    return _after_determiner(text, before, Edit(span.start, span.end, own[2]))


def _after_determiner(text: str, before: re.Match[str], edit: Edit) -> Edit:
    """The text's own determiner stays, though "a" may have to become "an"."""
    if (before["determiner"] or "").lower() not in {"a", "an"} or before["adjectives"]:
        return edit
    article = "an" if _VOWEL_SOUND.match(edit.words or text[edit.end : edit.end + _CONTEXT]) else "a"
    return (
        edit if article == before["determiner"].lower() else Edit(before.start(), edit.end, f"{article} {edit.words}")
    )


def _with_one_apostrophe(text: str, edit: Edit) -> Edit:
    after = text[edit.end : edit.end + 2]
    if not after.startswith(_APOSTROPHES) or not edit.words:
        return edit
    if after[1:] == "s" and edit.words[-2:-1] in _APOSTROPHES and edit.words.endswith("s"):
        return Edit(edit.start, edit.end, edit.words[:-2])
    is_quoted = text[edit.start - 1 : edit.start] in ("'", "\u2018")
    if after[1:] == " " and text[edit.end - 1] == "s" and not edit.words.endswith("s") and not is_quoted:
        return Edit(edit.start, edit.end + 1, f"{edit.words}{after[0]}s")  # "James' car"
    return edit
