"""Email addresses, links, handles and network addresses."""

import ipaddress
import re

from shared.pii.rules.base import Rule, Text, one_of
from shared.pii.rules.words import FUNCTION_WORDS
from shared.pii.spans import EntityType

_LABEL = r"[^\W_][\w-]{0,62}+"
# Endings that are not also English words, so that "tired.so" and "home.it" stay a missing space.
_ENDINGS = """
    com org net edu gov mil info biz io co uk ca au nz ie za ng ke ph sg pk de fr es nl se dk fi pl cz ch br mx ru jp cn
    eu tv fm gg ly ai xyz dev app blog
"""
_ANY_ENDING = one_of(f"{_ENDINGS} me us in it no be at")
_PROVIDERS = "gmail googlemail hotmail yahoo outlook icloud aol protonmail"
_AT = r"(?: ?[\[({<] ?(?:at|@) ?[\])}>] ?| at | @ ?|@ ?)"
_DOT = r"(?: ?[\[({<] ?(?:dot|\.) ?[\])}>] ?| dot | \. |\.)"
_PATH = r"""(?:[^\s<>"\ufffc]*[^\s<>"\ufffc.,;:!?')\]}*])"""
_NAME = r"\w(?:[\w.-]{0,38}\w)?"
_SITES = """
    insta instagram ig snap snapchat tiktok twitter discord telegram reddit venmo cashapp paypal twitch steam xbox psn
    roblox tumblr github skype kik onlyfans finsta
"""
_HANDLE_WORDS = "username handle gamertag login"
_BEFORE_A_HANDLE = """
    called named as muted blocked follow follows followed following unfollowed checking stalking profile acc account
    user alt hes shes im
"""
_BEFORE_A_SITE = frozenset({"work", "works", "worked", "working", "look", "looked", "looking", "job", "online", "live"})


def _is_mailbox(_: Text, match: re.Match[str]) -> bool:
    """In "find me at example.org" and "I work at example dot com" only the site is a finding."""
    if match["at"] != " at ":
        return True
    ordinary = match["name"] in FUNCTION_WORDS or match["name"] in _BEFORE_A_SITE
    spoken = "dot" in match[0] or not match["name"].isalpha() or match["host"].startswith(tuple(_PROVIDERS.split()))
    return spoken and not ordinary


def _is_ip(_: Text, match: re.Match[str]) -> bool:
    try:
        ipaddress.ip_address(match[0])
    except ValueError:
        return False
    return len(match[0]) > 6 and any(map(str.isdigit, match[0]))


def _is_made_up_name(text: Text, match: re.Match[str]) -> bool:
    name = text.typed[slice(*match.span("value"))]
    return bool(re.search(r"[A-Za-z][_.\d]|[_$]|[a-z][A-Z]", name)) and len(name) > 3


def _is_no_sentence(text: Text, match: re.Match[str]) -> bool:
    return match["value"] not in FUNCTION_WORDS and not match["value"].endswith(("ed", "ing"))


EMAILS = (
    Rule(EntityType.EMAIL, rf"(?<![\w.%+-])\w[\w.%+'-]{{0,127}}+@{_LABEL}(?:\.{_LABEL}){{1,8}}(?<!\d)", "@", 1.0),
    Rule(EntityType.EMAIL, rf"(?<=[.%+-])\w[\w.%+'-]{{0,63}}+@{_LABEL}(?:\.{_LABEL}){{1,8}}(?<!\d)", "@", 1.0),
    Rule(
        EntityType.EMAIL,
        # Only in a dictated address is a number after a space part of the name: "sam 88 at gmail dot com".
        rf"\b(?P<name>[\w+-]{{1,64}}+(?:(?:{_DOT}| (?:underscore|dash|hyphen) | (?=\d{{1,4}} ))[\w+-]{{1,64}}+){{0,4}})"
        rf"(?P<at>{_AT})(?P<host>(?:{_LABEL}{_DOT}){{1,4}}{_ANY_ENDING}|{one_of(_PROVIDERS)})\b",
        f"{_ENDINGS} {_PROVIDERS} dot",
        check=_is_mailbox,
    ),
)

OTHERS = (
    Rule(EntityType.URL, rf"\b(?:(?:https?|ftp)://|www\.){_PATH}", "http https ftp www", 1.0),
    Rule(
        EntityType.URL,
        rf"\b(?:{_LABEL}\.){{1,6}}(?:(?:[a-z]{{2}}|{one_of(_ENDINGS)})/(?=[\w@~#?]){_PATH}|{one_of(_ENDINGS)}\b(?:\.[a-z]{{2}}\b)?)",
        f"{_ENDINGS} /",
        0.85,
    ),
    Rule(EntityType.URL, rf"\b(?!(?:the|a) )(?:{_LABEL} dot ){{1,3}}{one_of(_ENDINGS)}\b", "dot", 0.8),
    Rule(
        EntityType.HANDLE,
        rf"(?<![\w@])@(?!\d{{1,4}}(?:[ap]m|ish)?\b|(?:home|work|school|me)\b){_NAME}(?:@{_NAME})?",
        "@",
    ),
    Rule(EntityType.HANDLE, r"(?<![\w.-])[\w.-]{3,64}+@(?!home|work|school)[a-z]{3,30}\b", "@", 0.8),
    Rule(EntityType.HANDLE, r"(?<![\w/])/?u/[\w-]{3,30}", "u"),
    Rule(
        EntityType.HANDLE,
        rf"\b{one_of(_BEFORE_A_HANDLE)} (?P<value>[a-z]{{2,30}}+(?:_|\.[a-z]{{1,20}}+[._\d])[\w.]{{0,30}})(?<!\.)",
        _BEFORE_A_HANDLE,
        0.8,
    ),
    Rule(EntityType.HANDLE, r"\b[a-z][\w.]{1,31}#\d{4}\b", "#"),
    Rule(
        EntityType.HANDLE,
        rf"\b(?:{one_of(f'{_SITES} {_HANDLE_WORDS}')}|user name|screen name|goes by|posts? as)"
        rf"(?: (?:name|handle|id|tag|account|is|was|as|called|its|it's)|[:,]){{0,4}} [\"'(]?(?=(?P<value>\$?{_NAME}))",
        f"{_SITES} {_HANDLE_WORDS} name goes post posts",
        0.8,
        _is_made_up_name,
    ),
    Rule(
        EntityType.HANDLE,
        rf"\b(?:user ?name|gamertag|{one_of(_SITES)} (?:name|handle))(?: is| was|:) [\"']?(?P<value>{_NAME})",
        "username gamertag name handle",
        0.8,
        _is_no_sentence,
    ),
)

NETWORK_ADDRESSES = (
    Rule(EntityType.IP_ADDRESS, r"(?<![\w.])\d{1,3}(?:\.\d{1,3}){3}(?!\w|\.\d)", check=_is_ip),
    Rule(EntityType.IP_ADDRESS, r"(?<!\w)(?:[\da-f]{0,4}:){2,7}[\da-f]{0,4}(?<![^:]:)(?!\w)", ":", check=_is_ip),
    Rule(EntityType.IP_ADDRESS, r"\b\d{1,3}(?: dot \d{1,3}){3}\b", "dot"),
    Rule(EntityType.IP_ADDRESS, r"\b[\da-f]{2}(?::[\da-f]{2}){5}\b", ":"),
)
