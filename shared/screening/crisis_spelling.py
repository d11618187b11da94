"""Puts slang, slips and censored words into one spelling, so that each crisis rule is written only one way."""

import re

from shared.pii.normalise import fold

_MASK = r"[*!1#@$0-9._-]"
_SPELLINGS = {
    "suicidal": rf"s(?:u|{_MASK})(?:i|{_MASK})?[cs*](?:i|{_MASK})?d(?:a|{_MASK})l"
    r"|su[ei]?[cs]i?cidal|suici?dle|sucidial",
    "suicide": rf"s(?:u|{_MASK})(?:i|{_MASK})?[c*](?:i|{_MASK})?d(?:e|[*3])|sui[cs]c?ide|suicid|s\*{{3,6}}e"
    r"|sewer[- ]?(?:slide|cide|side)",
    "kill": rf"k{_MASK}(?:ll|{_MASK}l|{_MASK}{{2}})|ki{_MASK}l|kil",
    "killing": rf"k{_MASK}lling|kiling",
    "die": r"d[*!1]e|di[*3]|di+ee+|dii+e|d i e",
    "dying": r"dieing|dy[*!1]ng",
    "tomorrow": r"tmrw?|tomm?orr?ow",
    "tonight": r"tonite|2night",
    "kms": r"k m s",
    "dead": r"d\*ad|de\*?d",
    "cut": r"c[*v]t",
    "cutting": r"c[*v]tting",
    "self harm": r"s[e*]lf[- ]?h[a*]rm|s/h",
    "self harmed": r"s[e*]lf[- ]?h[a*]rmed",
    "self harming": r"s[e*]lf[- ]?h[a*]rming",
    "overdose": r"[o0]v[e*3]r[- ]?d[o*0]se",
    "unalive": r"un[- ]?[a@4]l[i!1*]ve",
    "myself": r"my ?(?:own )?self(?![- ](?:harm|injur|mutilat))|meself|mself|myselfe|ms(?<=kill ms)",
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
    "disappointed": r"diss?app?ointed",
    "isnt": r"is not",
    "life isnt": r"lifes not",
    "anymore": r"any more|any longer|no more(?= ?[.,]|$)",
    "everyone": r"every ?body|every one",
    "nobody": r"no[- ]?one",
    "goodbye": r"good[- ]bye",
    "about": r"abt|bout",
    "exist": r"exsist|exsit|excist",
    "life": r"lyfe?",
    "should have": r"should of|shoulda",
    "without": r"w/o",
}
_RESPELLED = tuple(_SPELLINGS)
_FILLERS = (
    r"just?|realy|really|rll?y|honestly|seriously|actually|genuinely|truly|literally|simply|finally|desperately|still|even"
    r"|kinda|kind of|sort of|lowkey|probably|maybe|constantly|already|basically|definitely|sincerely"
    r"|secretly|so badly|fucking|fuckin|f[*ck]+ing|freaking|damn"
)
_VOWELS = {"0": "o", "1": "i", "3": "e", "4": "a", "@": "a"}
_DROP_THEIR_G = "be cutt do dy end feel go hang hurt jump kill liv plann tak think try wak want wish"
_OFTEN_MISTYPED = ("suicide", "suicidal", "myself", "overdose", "anymore", "killing", "cutting", "want", "kill", "wish")


def _slips(word: str) -> set[str]:
    """The word with two neighbours swapped or a letter doubled, and a long word with an inner letter left out."""
    swapped = {word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in range(len(word) - 1)}
    doubled = {word[: at + 1] + word[at:] for at in range(len(word))}
    dropped = {word[:at] + word[at + 1 :] for at in range(1, len(word) - 1) if len(word) > len("wants")}
    return swapped | doubled | dropped


_MEANT = {slip: word for word in _OFTEN_MISTYPED for slip in _slips(word)}
_MEANT |= {f"{stem}in": f"{stem}ing" for stem in _DROP_THEIR_G.split()}
_ANY_SPELLING = re.compile(rf"\W(?:{'|'.join(f'(?:{pattern})()' for pattern in _SPELLINGS.values())})(?!\w)")
_ANY_FILLER = re.compile(rf"\b(?:{_FILLERS}) ")
_DIGIT_FOR_A_VOWEL = re.compile(r"(?<=[a-z])[0134@](?=[a-z])")


def respelled(text: str) -> str:
    """The text as the rules read it, with a space in front so that its first word too has a character before it."""
    plain = _DIGIT_FOR_A_VOWEL.sub(lambda digit: _VOWELS[digit[0]], re.sub(r"['`\"]", "", fold(text)))
    plain = re.sub(r"[a-z]{4,}", lambda word: _MEANT.get(word[0], word[0]), plain)
    plain = _ANY_FILLER.sub("", f" {plain}")
    return _ANY_SPELLING.sub(lambda match: match[0][0] + _RESPELLED[(match.lastindex or 1) - 1], plain)
