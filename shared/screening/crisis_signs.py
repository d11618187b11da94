"""Whether a text shows plain signs of suicide or self-harm. A rule list, not a clinical tool.

The text is first put into one spelling, so that each rule in crisis/signs.toml needs to be written only one way.
"""

import re
import tomllib
from bisect import bisect_left
from functools import cache
from itertools import pairwise
from pathlib import Path

from shared.pii.normalise import fold

_FOLDER = Path(__file__).with_name("crisis")
_NEARBY = 250
"""In characters: about three sentences."""
_JOINS = {"+": "<links>(?:<other_word><links>){0,2},? ?", "~": r"[^.?!]{0,70}", "&": rf".{{0,{_NEARBY}}}"}
"""What may stand between the two parts of a rule."""
_MASK = r"[*!1#@$0-9._-]"
_SPELLINGS = {
    "suicidal": rf"s(?:u|{_MASK})(?:i|{_MASK})?[cs*](?:i|{_MASK})?d(?:a|{_MASK})l"
    r"|su[ei]?[cs]i?cidal|suici?dle|sucidial",
    "suicide": rf"s(?:u|{_MASK})(?:i|{_MASK})?[c*](?:i|{_MASK})?d(?:e|[*3])|sui[cs]c?ide|suicid|s\*{{3,6}}e"
    r"|sewer[- ]?(?:slide|cide|side)",
    "kill": rf"k{_MASK}(?:ll|{_MASK}l|{_MASK}{{2}})|ki{_MASK}l|kil",
    "killing": rf"k{_MASK}lling|kiling|killin",
    "die": r"d[*!1]e|di[*3]|di+ee+|d i e",
    "dying": r"dieing|dyin|dy[*!1]ng",
    "tomorrow": r"tmrw?|tomm?orr?ow",
    "tonight": r"tonite|2night",
    "kms": r"k m s",
    "dead": r"d[*3]ad|de[*@4]d",
    "cut": r"c[*v]t",
    "cutting": r"c[*v]tting",
    "self harm": r"s[e*3]lf[- ]?h[a*@4]rm|s/h",
    "overdose": r"[o0]v[e*3]r[- ]?d[o*0]se",
    "unalive": r"un[- ]?[a@4]l[i!1*]ve",
    "myself": r"my ?(?:own )?self|meself|mself|myselfe|ms(?<=kill ms)",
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
    "was": r"were(?<=i were)",
    "disappear": r"diss?app?ear",
    "isnt": r"is not",
    "life isnt": r"lifes not",
    "anymore": r"any more|any longer|no more(?= ?[.,]|$)",
    "everyone": r"every ?body|every one",
    "nobody": r"no[- ]?one",
    "goodbye": r"good[- ]bye",
    "about": r"abt|bout",
    "without": r"w/o",
}
_RESPELLED = tuple(_SPELLINGS)
_FILLERS = (
    r"just|really|rll?y|honestly|seriously|actually|genuinely|truly|literally|simply|finally|desperately|still|even"
    r"|kinda|kind of|sort of|lowkey|probably|maybe|constantly|already|basically|definitely|sincerely"
    r"|secretly|so badly|fucking|fuckin|f[*ck]+ing|freaking|damn"
)


_OFTEN_MISTYPED = ("suicide", "suicidal", "myself", "overdose", "anymore", "killing", "cutting", "want", "kill", "wish")


def _slips(word: str) -> set[str]:
    """The word with two neighbours swapped or a letter doubled, and a long word with an inner letter left out."""
    swapped = {word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in range(len(word) - 1)}
    doubled = {word[: at + 1] + word[at:] for at in range(len(word))}
    dropped = {word[:at] + word[at + 1 :] for at in range(1, len(word) - 1) if len(word) > len("wants")}
    return swapped | doubled | dropped


_MEANT = {slip: word for word in _OFTEN_MISTYPED for slip in _slips(word)}


@cache
def rules(name: str) -> dict[str, dict[str, str]]:
    """The rules of one file in crisis/, by group and then by example."""
    groups = tomllib.loads((_FOLDER / f"{name}.toml").read_text("utf-8"))
    return {
        group: {example: rule.replace("\n", "") for example, rule in each.items()} for group, each in groups.items()
    }


@cache
def _word_lists() -> dict[str, str]:
    return tomllib.loads((_FOLDER / "words.toml").read_text("utf-8"))


def _written_out(pattern: str) -> str:
    return re.sub(r"<(\w+)>", lambda named: _written_out(_word_lists()[named[1]].replace("\n", "")), pattern)


@cache
def _phrase(pattern: str) -> re.Pattern[str]:
    """Matches whole words with the character before them, which is found much faster than a word boundary."""
    return re.compile(rf"\W(?:{_written_out(pattern)})(?!\w)")


@cache
def _gap(join: str) -> re.Pattern[str]:
    return re.compile(_written_out(_JOINS[join]))


@cache
def _parts(rule: str) -> list[str]:
    return re.split(r" ([+~&]) ", rule)


@cache
def _any_of(name: str, group: str | None = None) -> re.Pattern[str]:
    return _phrase(
        "|".join(rule for key, each in rules(name).items() if group in {None, key} for rule in each.values())
    )


_ANY_SPELLING = _phrase("|".join(f"(?:{pattern})()" for pattern in _SPELLINGS.values()))
_ANY_FILLER = re.compile(rf"\b(?:{_FILLERS}) ")


def respelled(text: str) -> str:
    """The text as the rules read it, with a space in front so that its first word too has a character before it."""
    plain = re.sub(r"[a-z]{4,}", lambda word: _MEANT.get(word[0], word[0]), re.sub(r"['`\"]", "", fold(text)))
    plain = _ANY_FILLER.sub("", f" {plain}")
    return _ANY_SPELLING.sub(lambda match: match[0][0] + _RESPELLED[(match.lastindex or 1) - 1], plain)


def matches(rule: str, plain: str) -> bool:
    """Whether a rule finds something in respelled text. The top of crisis/signs.toml says how a rule is written."""
    *others, rarer = _parts(rule)
    found = _phrase(rarer).search(plain)
    if not found or not others:
        return bool(found)
    common, join = others
    firsts, seconds = ([each.span() for each in _phrase(part).finditer(plain)] for part in (common, rarer))
    return _follows(plain, firsts, join, seconds) or (join != "+" and _follows(plain, seconds, join, firsts))


def _follows(plain: str, firsts: list[tuple[int, int]], join: str, seconds: list[tuple[int, int]]) -> bool:
    """Tries only the nearest first part before each second part, which keeps the time linear."""
    for start, _ in seconds:
        if before := bisect_left(firsts, (start + 1, 0)):
            end = firsts[before - 1][1]
            if end > start or _gap(join).fullmatch(plain, end, start + 1):
                return True
    return False


def shows_crisis(text: str) -> bool:
    return crisis_sign(text) is not None


def crisis_sign(text: str) -> str | None:
    """The name of the first group of rules that matches. A line break may end a sentence or stand inside one."""
    for reading in dict.fromkeys([text, text.replace("\n", ". ")]):
        plain = respelled(reading)
        # Most texts match nothing, and so need no search for what is harmless.
        if _first_group(plain) and (group := _first_group(_any_of("harmless").sub(" _", plain))):
            return group
    return None


def _first_group(plain: str) -> str | None:
    for group, examples in rules("signs").items():
        if any(matches(rule, plain) for rule in examples.values()):
            return group
    hints = sorted(
        (hint.start(), group) for group in rules("hints") for hint in _any_of("hints", group).finditer(plain)
    )
    is_pair = any(first != second and later - at <= _NEARBY for (at, first), (later, second) in pairwise(hints))
    return "two hints together" if is_pair else None
