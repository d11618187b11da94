"""Passwords, PINs, keys and tokens."""

import re

from shared.pii.rules.base import Rule, Text, one_of
from shared.pii.rules.words import FUNCTION_WORDS, ONES, UNIT
from shared.pii.spans import EntityType

_PASSWORD_WORDS = "password passwords passphrase passcode passwd pwd pw"
_PASSWORD = rf"(?<![a-z])(?:{one_of(_PASSWORD_WORDS)}|pass word|wi-?fi (?:key|code))"
_KEY_WORDS = "key apikey token secret"
_LOCKS = """
    door gate alarm garage safe lock lockbox keypad entry access security verification login unlock backup recovery
    phone 2fa one-time building
"""
_CODED = "lock padlock lockbox keypad keysafe safe gate door code"
_QUOTED = r"""(?<=["'`])[^\n"`\ufffc]{3,80}?(?=["'`](?!\w))"""
_BARE = r"""[^\s"`\ufffc]{3,200}(?<![.,;:?)'])"""
_WHOSE = r"(?: (?:for|to|on|at|of)(?: [\w'.@-]{1,40}){1,4}?)?"
_IS = r"(?:(?:'s|,? (?:is|was|to|as|its|it's))(?: (?:still|now|just|literally|always|actually))?:? |[\"']? ?[:=] ?| - )"
_DESCRIPTIONS = """
    wrong weak strong incorrect invalid long short easy hard simple stupid dumb silly secure safe correct right fine new
    old different embarrassing terrible awful useless stolen forgotten lost reset something anything nothing everything
    obvious ridiculous secret private work unknown impossible good bad
"""
_NOT_PASSWORDS = FUNCTION_WORDS | frozenset(_DESCRIPTIONS.split())
_CLAUSE_ENDS = re.compile(r"[.,;:?)]|\s{0,3}$|\n| (?:and|but|so|if|lol|which|because|in case)\b")
_NO_SECRET = "idempotency primary foreign cache sort partition object row public page next cursor continuation"
_NOT_AFTER = "".join(f"(?<!{word}.)(?<!{word})" for word in _NO_SECRET.split())
_KEY = rf"(?<![a-z])(?:(?:api|access|secret|private|licen[sc]e|recovery)[ _-]?key|{_NOT_AFTER}token|secret)"
_KEY_CUE = re.compile(
    rf"(?<![a-z]){_NOT_AFTER}(?:(?:api)?keys?|tokens?|secrets?|credentials?|creds|auth|authori[sz]ation|cookie|akia\w+"
    rf"|{one_of(_PASSWORD_WORDS)})(?![a-z])"
)
_NAMED_AS_AN_ID = re.compile(r"(?<![a-z])(?:u?u?id|commit|hash|sha\d*|md5|checksum|digest|etag)(?: is| was)?\W{1,4}\Z")
_OTHER_CODE = re.compile(r"\b(?:error|status|exit|fault|zip|post|postal|area|dial+ing|course|product|sort|tax) \Z")


def _looks_made_up(text: Text, match: re.Match[str]) -> bool:
    value = text.typed[slice(*match.span("value"))]
    is_count = re.match(rf"\d{{1,3}}\b|\d{{1,2}}(?:st|nd|rd|th|[ap]m|:\d\d)|\d+ ?{UNIT}", value)
    return len(value) > 3 and not is_count and bool(re.search(r"\d|[_@#$%^&*+=!].|[a-z][A-Z]|-.+-", value))


def _is_password(text: Text, match: re.Match[str]) -> bool:
    value = match["value"].rstrip("!")
    if _looks_made_up(text, match):
        return True
    ends_clause = _CLAUSE_ENDS.match(text.lower, match.end()) is not None
    return ends_clause and value not in _NOT_PASSWORDS and not value.endswith(("ed", "ing"))


def _is_random_key(text: Text, match: re.Match[str]) -> bool:
    """Letters and digits take turns in a key as they never do in a word. So they do in an id, hence the cue."""
    if len(re.findall(r"[a-z]\d|\d[a-z]", match[0])) < 5 or _NAMED_AS_AN_ID.search(text.before(match.start(), 24)):
        return False
    return bool(_KEY_CUE.search(text.before(match.start(), 80)) or _KEY_CUE.search(text.after(match.end(), 40)))


def _opens_something(text: Text, match: re.Match[str]) -> bool:
    return not _OTHER_CODE.search(text.before(match.start(), 16))


def _secret(pattern: str, clues: str) -> Rule:
    return Rule(EntityType.SECRET, pattern, clues, 0.95)


RULES = (
    _secret(
        r"\b(?:sk-|[sr]k_(?:live|test)_|whsec_|gh[pousr]_|github_pat_|glpat-|xox[abeprs]-|hf_|npm_|aiza)[\w-]{12,}+",
        "- _ 0 github whsec ghp gho ghu ghs ghr sk rk hf npm",
    ),
    _secret(r"\b(?:akia|asia)(?=[a-z]{0,15}\d)[a-z\d]{16}\b", "0"),
    _secret(r"eyj(?<![\w-]eyj)[\w-]{8,}+\.[\w-]{8,}+\.[\w-]*+", "."),
    _secret(
        r"-----begin [a-z ]{0,20}private key[a-z ]{0,10}-----(?:[^-]|-(?!----))*+(?:-----end [a-z ]{1,40}-----)?",
        "begin",
    ),
    _secret(r"://[^\s:/@]{0,64}:(?P<value>[^\s/@\ufffc]{1,128})@", "@"),
    _secret(r"\bbearer (?P<value>(?=[a-z]{0,20}\d)[\w.~+/=-]{12,}+)", "bearer"),
    _secret(rf"{_PASSWORD}(?:{_WHOSE}{_IS}|,? )[\"'`](?P<value>{_QUOTED})", f"{_PASSWORD_WORDS} pass wifi fi"),
    Rule(
        EntityType.SECRET,
        rf"{_PASSWORD}{_WHOSE}{_IS}(?P<value>{_BARE})",
        f"{_PASSWORD_WORDS} pass wifi fi",
        check=_is_password,
    ),
    Rule(
        EntityType.SECRET,
        rf"{_PASSWORD},?(?: [a-z']{{1,12}},?){{0,6}}?:? \(?(?P<value>(?=[^\s\d]{{0,40}}[\d_@#$%^&*+=]){_BARE})",
        _PASSWORD_WORDS,
        0.8,
        _looks_made_up,
    ),
    Rule(
        EntityType.SECRET, rf"{_KEY}(?:{_IS}|,? )[\"']?(?P<value>(?=\S{{8}}){_BARE})", _KEY_WORDS, check=_looks_made_up
    ),
    Rule(
        EntityType.SECRET,
        rf"(?<!\S)(?P<value>{_BARE}) (?:is|was) (?:still )?(?:my|the|his|her|our) (?:[a-z]{{1,12}} )?{_PASSWORD}",
        _PASSWORD_WORDS,
        check=_looks_made_up,
    ),
    _secret(
        rf"\b(?:pin(?! ?code| (?:it|on|down|the|that|this|in|drop)\b)"
        rf"|passcode|otp|combination(?! of)|{one_of(_LOCKS)} code|code (?:to|for) (?:the|my|his|her|our))\b"
        rf"[^\d\n.!?]{{0,30}}?(?P<value>\b\d(?:(?:[ -]|,? (?:u[hm]|erm?|then),? )?\d){{3,9}}\b#?(?! {UNIT})"
        rf"|(?:\b{one_of(f'{ONES} zero oh')}\b(?:,? |-)?){{4,8}}(?<=[a-z]))",
        "pin passcode otp combination code",
    ),
    Rule(
        EntityType.SECRET,
        rf"\b{one_of(_CODED)}(?: (?:on|for|to) (?:my|the|his|her) [a-z]{{1,12}})?(?:'s| is| was)(?: still| now)? "
        rf"(?P<value>[*#]?[a-z]?\d(?:[ -]?\d){{3,7}}[a-z#]?(?![\w:]| {UNIT}))",
        _CODED,
        0.95,
        _opens_something,
    ),
    Rule(EntityType.SECRET, rf"\bwi-?fi(?:'s| is| was|:) (?P<value>(?=[a-z]){_BARE})", "wifi fi", check=_looks_made_up),
    _secret(
        rf"\b{one_of(_LOCKS)} code(?: is| was|:)? "
        rf"(?P<value>(?=[a-z-]{{0,12}}\d)[a-z\d]{{4,12}}(?:-[a-z\d]{{3,8}}){{0,7}})\b",
        "code",
    ),
    _secret(
        r"\b(?:seed|recovery|backup) (?:phrase|words)(?: is| are|:){1,2} \"?"
        r"(?P<value>[a-z]{3,8}(?:,? [a-z]{3,8}\b){11,23})",
        "seed recovery backup",
    ),
)

# Apart from the rest, since a link's path is often random too and must stay a link.
RANDOM_STRING = Rule(EntityType.SECRET, r"(?<![\w+/-])[\w+/-]{24,}+={0,2}", score=0.75, check=_is_random_key)
