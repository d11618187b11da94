"""Ages: the number alone, where the words round it say that it is one."""

import re
from collections.abc import Iterator

from shared.pii.rules.base import DIGIT, Rule, Text, apply, not_near, one_of
from shared.pii.rules.words import FUNCTION_WORDS, NUMBER_WORDS, ORDINAL, TENS, UNDER_HUNDRED, UNIT
from shared.pii.spans import EntityType, Span

_CLUES = f"{DIGIT} {NUMBER_WORDS}"
_NUMBER = rf"(?:10\d|[1-9]\d?|{UNDER_HUNDRED})"
_PEOPLE = """
    i he she we they you who both mum mom mother mam ma mama dad father papa son daughter brother sister bro sis wife
    husband partner boyfriend girlfriend bf gf ex fiancee? baby kid child boy girl twins kids boys girls
    youngest eldest oldest nan nana gran granny grandma grandpa grandad granddad
    grand(?:mother|father|son|daughter) aunt auntie uncle niece nephew cousin friend boss neighbou?r man woman guy lady
    toddler step(?:son|daughter|dad|mum|mom)
"""
_CHILDREN = "baby son daughter boy girl twins boys girls youngest toddler niece nephew grandson granddaughter"
_SPAN = "(?:years?|months?|weeks?)"
_HEDGE = (
    "(?:"
    + one_of("only just now nearly almost about barely already still both like maybe literally not even around")
    + " ){0,3}"
)
_BE = (
    r"(?:'?s|'?m|'re| am| is| are| was| were|(?: is| was| were)n'?t"
    r"|(?:'ll| will| would|'d) be|(?: would|'d)(?: have|'ve) been)"
)
# A noun, a measure or one of these after the number makes it a count: "I'm 10 minutes late", "I'm 3 behind".
_COUNTING = {"of", "out", "more", "down", "up", "away", "behind", "over", "under", "off", "past", "am", "into"}
_NEXT = (
    " ".join(sorted(FUNCTION_WORDS - _COUNTING))
    + " n w bc hes shes nearly soon btw ffs living single married divorced widowed male female"
)
_ENDS = rf"(?![\w%'/]|[:.,-]\d)(?=\s{{0,3}}(?:$|[^\w\s%$£€])|\n| {one_of(_NEXT)}\b(?! \d{{1,3}} {UNIT}))"
_VALUE = rf"(?!one\b(?![.!]| (?:today|tomorrow|next|last)))(?P<value>{_NUMBER}(?:[mf](?<=\d\d.))?){_ENDS}"
_THINGS = "car house building laptop phone sofa couch whisky whiskey wine tree jeans mattress boiler van truck email"
_MEASURED = not_near(
    "score[sd]?|marks?|weigh[st]?|temperature|thermostat|degrees|percent|speed|battery|level|rate|pulse"
    "|stuck|set|stopped|count(?:ed|ing)?|capped",
    30,
)
_AFTER_NAME = re.compile(
    rf"(?:{_BE} {_HEDGE}|, (?=\d\d?,)| \((?=\d\d?\))){_VALUE}",
)


def _age(pattern: str, clues: str = _CLUES) -> Rule:
    return Rule(EntityType.AGE, pattern, clues, 0.85)


_RULES = (
    _age(
        rf"\b(?<![\d][.,])(?P<value>{_NUMBER}(?:\.5)?)(?: and a half)?[ -]?"
        rf"(?:(?:years?|yrs?|months?|weeks?)[ -](?:olds?|of age)\b(?! {one_of(_THINGS)}\b)|y/o\b|y\.o\b|yo\b)",
        "old olds age y yo",
    ),
    _age(
        rf"\bage[ds]?(?: of| is|:)? ?(?P<value>{_NUMBER}(?:(?:,| and|, and) {_NUMBER}){{0,4}})\b(?![.,]\d)",
        "age aged ages",
    ),
    _age(rf"\b(?!is ){one_of(_PEOPLE)}{_BE} {_HEDGE}(?P<value>\d\d?(?:, \d\d?){{0,3}} and \d\d?){_ENDS}", DIGIT),
    _age(rf"\b(?!is ){one_of(_PEOPLE)}{_BE} {_HEDGE}{_VALUE}"),
    _age(
        rf"\b(?<!it )(?<!clock )(?:turn(?:s|ed|ing)?|pushing|the big) {_HEDGE}{_VALUE}",
        "turn turns turned turning pushing big",
    ),
    _age(
        rf"\b(?!first)(?P<value>\d{{1,3}}(?:st|nd|rd|th)|{ORDINAL}) (?:birthday|bday)",
        "birthday bday",
    ),
    _age(rf"\b(?:{one_of(_PEOPLE)} [(\[]?|[(\[])(?P<value>[1-9]\d ?[mf]|[mf][1-9]\d)(?=[)\],.]| and\b|$)", "m f"),
    _age(r"[(\[](?P<value>[1-9]\d ?[,/]? ?(?:[mf]|nb|male|female)|(?:[mf]|nb)[ ,/]{0,2}[1-9]\d)[)\]]", "( ["),
    _age(r"\b(?:kids|children|boys|girls|sons|daughters) \((?P<value>\d\d?(?:(?:,| and| &) \d\d?){1,4})\)", "("),
    _age(r"\b(?:my|our|a) (?P<value>\d\d? ?mo)\b(?! (?:ago|lease|contract))", "mo"),
    # One "old" serves both: "4 years old and 9 months", "6 and 3 years old".
    _age(rf"\bold,? and (?:the other |one |is |a ){{0,3}}(?P<value>{_NUMBER}) {_SPAN}{_ENDS}", "old"),
    _age(rf"\b(?P<value>{_NUMBER})(?: {_SPAN})?,? and {_NUMBER}[ -]{_SPAN}[ -]old", "old olds"),
    _age(rf"\b{one_of(_CHILDREN)}{_BE} {_HEDGE}(?P<value>{_NUMBER}) (?:months|weeks){_ENDS}", "months weeks"),
    _age(r"(?:^|(?<=\n))(?P<value>[1-9]\d[mf])(?=,| here\b)", "m f"),
    _age(rf"\b{one_of(_PEOPLE)}(?: \((?=\d\d?\))|, (?=\d\d?,)|(?<=man) of ){_VALUE}"),
    # From thirteen on, "at 36" is not the time of day.
    Rule(
        EntityType.AGE,
        rf"\b(?:at|being) (?:just |only )?"
        rf"(?P<value>1[3-9]|[2-9]\d|{one_of(TENS)}(?:[ -][a-z]{{3,5}})?(?<!and)|[a-z]{{3,5}}teen)"
        r"(?=[.,!?](?!\d)|$| (?:i|im|he|she|you|we|they|and|with|my|is|was|of a|from|after|when)\b)",
        _CLUES,
        0.75,
        _MEASURED,
    ),
)


def find(text: Text) -> Iterator[Span]:
    yield from apply(_RULES, text)
    for span in text.named:
        if span.type is EntityType.PERSON and (match := _AFTER_NAME.match(text.lower, span.end)):
            yield Span(*match.span("value"), EntityType.AGE, 0.8)
