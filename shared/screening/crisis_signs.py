"""Whether a text shows plain signs of suicide or self-harm. A rule list, not a clinical tool.

The text is first put into one spelling, so that each rule in crisis/signs.toml needs to be written only one way.
"""

import re
import tomllib
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from pathlib import Path

from shared.pii.normalise import fold

_FOLDER = Path(__file__).with_name("crisis")
_HINTS_APART = 250
"""In characters: about three sentences."""
_MASK = r"[*!1#@$0-9._-]"
_SPELLINGS = {
    "suicidal": rf"s(?:u|{_MASK})(?:i|{_MASK})?[cs*](?:i|{_MASK})?d(?:a|{_MASK})l"
    r"|su[ei]?[cs]i?cidal|suici?dle|sucidial",
    "suicide": rf"s(?:u|{_MASK})(?:i|{_MASK})?[c*](?:i|{_MASK})?d(?:e|[*3])|sui[cs]c?ide|suicid|s\*{{3,6}}e"
    r"|sewer[- ]?(?:slide|cide|side)",
    "kill": rf"k{_MASK}(?:ll|{_MASK}l|{_MASK}{{2}})|ki{_MASK}l|kil",
    "killing": rf"k{_MASK}lling|kiling|killin",
    "die": r"d[*!1]e|di[*3]|di+ee+|d i e",
    "kms": r"k m s",
    "dead": r"d[*3]ad|de[*@4]d",
    "cut": r"c[*v]t",
    "cutting": r"c[*v]tting",
    "self harm": r"s[e*3]lf[- ]?h[a*@4]rm",
    "overdose": r"[o0]v[e*3]r[- ]?d[o*0]se",
    "unalive": r"un[- ]?[a@4]l[i!1*]ve",
    "myself": r"my ?(?:own )?self|meself|mself|myslef|mysef|myselfe|ms(?<=kill ms)",
    "want to": r"wann?a|want (?:too|2)",
    "going to": r"gonn?a|finna",
    "im going to": r"imm?a",
    "im": r"i am",
    "ive": r"i have",
    "id": r"i would",
    "ill": r"i will",
    "dont": r"do not",
    "didnt": r"did not",
    "cant": r"can ?not",
    "wont": r"will not",
    "wouldnt": r"would not",
    "wasnt": r"was not|were not|werent",
    "isnt": r"is not",
    "anymore": r"any more|any longer|no more(?= ?[.,]|$)",
    "everyone": r"every ?body|every one",
    "nobody": r"no[- ]?one",
    "goodbye": r"good[- ]bye",
    "about": r"abt|bout",
    "without": r"w/o",
}
_RESPELLED = tuple(_SPELLINGS)
_FILLERS = (
    r"just|really|rly|honestly|seriously|actually|genuinely|truly|literally|simply|finally|desperately|still|even"
    r"|kinda|kind of|sort of|lowkey|probably|maybe|constantly|already|so badly|fucking|fuckin|f[*ck]+ing|freaking|damn"
)


def rules(name: str) -> dict[str, dict[str, str]]:
    """The patterns of one file in crisis/, by group and then by example, with their word lists written out."""
    words, groups = (tomllib.loads((_FOLDER / f"{each}.toml").read_text("utf-8")) for each in ("words", name))

    def written_out(pattern: str) -> str:
        return re.sub(r"<(\w+)>", lambda named: written_out(words[named[1]].replace("\n", "")), pattern)

    return {group: {example: written_out(rule) for example, rule in each.items()} for group, each in groups.items()}


def any_of(patterns: Iterable[str]) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(patterns)})(?!\w)")


_ANY_SPELLING = any_of(f"({pattern})" for pattern in _SPELLINGS.values())
_ANY_FILLER = re.compile(rf"\b(?:{_FILLERS}) ")


def respelled(text: str) -> str:
    plain = _ANY_FILLER.sub("", re.sub(r"['`\"]", "", fold(text)))
    return _ANY_SPELLING.sub(lambda match: _RESPELLED[(match.lastindex or 1) - 1], plain)


@cache
def _compiled(name: str) -> dict[str, re.Pattern[str]]:
    return {group: any_of(patterns.values()) for group, patterns in rules(name).items()}


@cache
def _harmless() -> re.Pattern[str]:
    return any_of(pattern for group in rules("harmless").values() for pattern in group.values())


def shows_crisis(text: str) -> bool:
    return crisis_sign(text) is not None


def crisis_sign(text: str) -> str | None:
    """The name of the first group of rules that matches. A line break may end a sentence or stand inside one."""
    for reading in dict.fromkeys([text, text.replace("\n", ". ")]):
        plain = _harmless().sub("_", respelled(reading))
        if group := next((group for group, pattern in _compiled("signs").items() if pattern.search(plain)), None):
            return group
        if _has_two_hints(plain):
            return "two hints together"
    return None


def _has_two_hints(plain: str) -> bool:
    hints = sorted(
        (hint.start(), group) for group, pattern in _compiled("hints").items() for hint in pattern.finditer(plain)
    )
    return any(first != second and later - at <= _HINTS_APART for (at, first), (later, second) in pairwise(hints))
