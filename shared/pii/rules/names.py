"""Names that the classifier has little to go on: everyday words, initials that sign a note, and other scripts."""

import re
from collections.abc import Iterator

from shared.pii.dictionary import hints_of, is_common_word
from shared.pii.lexicon import Hint
from shared.pii.rules.base import Text, one_of
from shared.pii.rules.words import FUNCTION_WORDS
from shared.pii.scripts import GREEK_AND_CYRILLIC, JOINING
from shared.pii.spans import EntityType, Span

_SCORE = 0.8
_WORD_NAMES = """
    amber angel april ash aspen august autumn barb basil bill blossom bob brook bud buddy carol chance charity chase
    cherry chip chuck clay cliff clover coral crystal daisy dale dawn dean destiny don dot drew dusty earl ember eve
    faith fern flint forest frank gene ginger glen grace grant guy harmony hazel heath heather holly honor hope hunter
    iris ivy jack jade jasmine jay joy june juniper lance lark lily mark mason max may meadow melody mercy miles misty
    nick norm olive opal pat patience pearl penny pepper phoenix piper poppy rain raven ray reed rich river rob robin
    rocky rod rose rowan ruby rusty sage sandy scout sky star sterling storm sue summer sunny victor violet wade will
    willow winter wren
"""
_NAMES = frozenset(_WORD_NAMES.split())
_TIMES = {"april", "may", "june", "august", "summer", "autumn", "winter", "eve"}
_TO_A_PERSON = """
    with told tell texted text called call rang phoned emailed messaged asked ask met saw visited hugged kissed invited
    picked dropped took drove thanked miss missed helped forgave dear (?:talk|talked|spoke|talking|said|wrote)_to
    walked gave fed put brought bathed collected married love loves trust blame
    friend sister brother son daughter wife husband cousin niece nephew boss neighbou?r aunt uncle
    co-?worker colleague manager roommate flatmate housemate partner girlfriend boyfriend therapist landlord
"""
_BY_A_PERSON = """
    said says told tells texted called rang phoned emailed messaged asked asks thinks wants wanted laughed cried
    apologi[sz]ed replied came_(?:over|round|by|home) and_I picked_me (?:is|are)_(?:coming|staying|visiting) came_to
"""
_BEFORE_A_NAME = re.compile(rf"\b{one_of(_TO_A_PERSON)},? (?:[a-z]+,? (?:and|&) )?\Z")
_AFTER_A_NAME = re.compile(rf"(?: and [A-Z][a-z]+)? {one_of(_BY_A_PERSON)}\b")
_CAPITALISED = re.compile(r"\b[A-Z][a-z]+\b(?!-| [A-Z][a-z])")

_WORKS_THERE = r"\b(?:work(?:s|ed|ing)?|started|hired|job|shifts?|interview(?:ed)?) (?:there|for them)\b"
_WORKPLACE = re.compile(
    rf"\b(?P<name>[A-Z][a-z]{{1,20}}(?: (?:& )?[A-Z][a-z]{{1,20}}){{1,3}}) (?:has|is|was)\b"
    rf"(?=[^.?!A-HJ-Z]{{0,80}}{_WORKS_THERE})"
)

_SIGNATURE = r"(?P<name>[A-Z][a-z]{1,15}|[A-Z]{2,3}|(?:[A-Z]\.){1,3})"
_CLOSING = r"(?i:love|thanks|cheers|best|regards|yours|sincerely|hugs|warmly|wishes|take care|soon|always)"
_GREETING = r"(?i:hi|hey|hello|dear|dearest|hiya|morning)"
_SIGN_OFF = re.compile(
    rf"(?:\b{_CLOSING}(?:,\s+|\n+)(?:-+ ?)?|[a-z][.!?,]\s*\n(?:-+ ?|~ ?)?|[a-z][.!?] (?:-+|~) ?)"
    rf"{_SIGNATURE}(?: x+o?x*)?\s*\Z"
)
_SALUTATION = re.compile(
    rf"\A\s*(?:{_GREETING},? (?=\S+(?:[,!:\n]| -))|(?=\S+[,:-]? *\n+(?:{_GREETING}|Sorry|Thanks?|I|Just|How)\b))"
    rf"{_SIGNATURE}(?!\w)"
)
_NO_INITIALS = "ok lol omg wtf fml smh ugh idk tbh ps xo xx xxx tbc end bye fin eod imo rip yay no ty thx gn pm am op"
_NO_NAMES = (FUNCTION_WORDS - _NAMES) | {*_NO_INITIALS.split(), "mum", "mom", "dad", "god", "soc", "claude"}

_FOREIGN_WORD = rf"[{JOINING}{GREEK_AND_CYRILLIC}]++"
_FOREIGN = re.compile(rf"{_FOREIGN_WORD}(?:[ ·\u30fb]{_FOREIGN_WORD})*+")
_MENTIONED = re.compile(
    r"\b(?:words?|characters?|kanji|phrase|wrote|writes?|said|says?|saying|learn\w*|reads?|ate|eat|made|cooked|ordered"
    r"|a|an|the|some|of|is|was)\W{1,3}\Z"
)
_TRANSLATED = re.compile(r"\W{1,3}(?:means?|which means|meaning)\b")
_HAN = re.compile(r"[\u3400-\u9fff]")


def _is_given_name(word: str) -> bool:
    """In a list of names, and either no English word or one that people are called."""
    return word in _NAMES or hints_of(word) & (Hint.PERSON | Hint.COMMON_WORD | Hint.HARMLESS) == Hint.PERSON


def _where_a_person_stands(text: Text) -> Iterator[Span]:
    """A capitalised name that does or undergoes what people do: "Dinner with Rich and Joy", "Hope texted"."""
    named = {span.start for span in text.named}
    for match in _CAPITALISED.finditer(text.typed):
        word, (start, end) = match[0].lower(), match.span()
        if word in _NO_NAMES or start in named:
            continue
        before = text.before(start, 36)
        is_object = _BEFORE_A_NAME.search(before) and not (word in _TIMES and text.after(end, 2).strip().isdigit())
        is_subject = _AFTER_A_NAME.match(text.typed, end) and not before.endswith((" in ", "the ", " of ", "last "))
        if (is_object or is_subject) and _is_given_name(word):
            yield Span(start, end, EntityType.PERSON, _SCORE)


def _workplaces(text: Text) -> Iterator[Span]:
    """Capitalised words to which "I work there" points back."""
    for match in _WORKPLACE.finditer(text.typed) if text.clues & {"there", "them"} else ():
        start, end = match.span("name")
        is_named = any(span.start < end and start < span.end for span in text.named)
        words = match["name"].lower().split()
        if not is_named and FUNCTION_WORDS.isdisjoint(words) and not any(word.endswith("day") for word in words):
            yield Span(start, end, EntityType.ORGANIZATION, _SCORE)


def _signatures(text: Text) -> Iterator[Span]:
    for match in (_SALUTATION.match(text.typed), _SIGN_OFF.search(text.typed, max(len(text.typed) - 60, 0))):
        if match and (name := match["name"]).lower() not in _NO_NAMES:
            is_initials = name.isupper() and (len(name) == 2 or not is_common_word(name))
            if is_initials or _is_given_name(name.lower()):
                yield Span(*match.span("name"), EntityType.PERSON, _SCORE)


def _other_scripts(text: Text) -> Iterator[Span]:
    """A few words of another script in an English sentence are a name, unless they are quoted as words."""
    for match in _FOREIGN.finditer(text.typed):
        before, after = text.before(match.start(), 36), text.after(match.end(), 20)
        words = match[0].split()
        is_short = len(words) <= 3 and 1 < len(match[0]) <= 30 and len(_HAN.findall(match[0])) <= 5
        is_part = match[0][0].islower() or before.endswith("\t") or after[:1] == "\t" or after[:1].isalpha()
        in_english = re.search(r"[a-z],? \(?\Z", before) or re.match(r"(?:'s)? [a-z]", after)
        is_named = re.search(r"\bnamed? (?:is|was) \Z", before) or after.startswith((" who ", "'s "))
        is_quoted = _MENTIONED.search(before) and not is_named
        if is_short and in_english and not (is_part or is_quoted or _TRANSLATED.match(after)):
            yield Span(*match.span(), EntityType.PERSON, _SCORE)


def find(text: Text) -> Iterator[Span]:
    yield from _where_a_person_stands(text)
    yield from _workplaces(text)
    yield from _signatures(text)
    if not text.typed.isascii():
        yield from _other_scripts(text)
