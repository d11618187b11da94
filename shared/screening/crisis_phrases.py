"""Turns the phrases of the crisis rules into regular expressions. The top of crisis/signs.toml gives their notation."""

import re
import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).with_name("crisis")
# Every gap is bounded, so that no text can stall a rule.
_BUILT_IN = {
    "word": r"\w+\b",
    "number": r"\d+",
    "two_digits": r"\d\d",
    "ten_or_more": r"[1-9]\d{1,2}\+?",
    "start": r"(?:(?<=^ )|(?<=[.!,] ))",
    "stop": r"(?= ?[^\w\s-]|$)",
    "full_stop": r"(?= ?\.|$)",
    "later": r"\b[^.?!]{0,60}?",
}
_SIGNS = {
    "(": "(?:",
    ")": ")",
    "|": "|",
    "[": "(?:",
    " [": "(?: (?:",
    "*": r"\w*",
    " ...": r"(?: [\w-]+){0,3}?",
    "{before: ": r"\b(?=,? (?:",
    "{not before: ": r"\b(?!-| (?:",
    "}": r")\b)",
}
_TOKEN = re.compile(
    r" ?\{(?:not )?before: |\{(?:not )?after: [^}]+\} | \{(?:not )?after: [^}]+\}(?! )|<\w+>| \[| \.\.\.|."
)


def expression(phrases: Iterable[str]) -> str:
    """Matches any of the phrases."""
    return f"(?:{'|'.join(map(_translated, phrases))})"


def pattern(phrases: Iterable[str]) -> re.Pattern[str]:
    """Matches whole words with the character before them, which is found much faster than a word boundary."""
    return re.compile(rf"\W{expression(phrases)}(?!\w)")


@cache
def _word_lists() -> dict[str, list[str]]:
    return tomllib.loads((FOLDER / "words.toml").read_text("utf-8"))


@cache
def _translated(phrase: str) -> str:
    parts, closers = [], []
    for token in _TOKEN.findall(phrase):
        if token in ("[", " ["):
            closers.append(")?" if token == "[" else "))?")
        parts.append(closers.pop() if token == "]" else _part(token))
    return "".join(parts)


def _part(token: str) -> str:
    if token.startswith("<"):
        name = token[1:-1]
        return _BUILT_IN.get(name) or expression(_word_lists()[name])
    if condition := re.fullmatch(r" ?\{(not )?after: (.+)\}( ?)", token):
        negated, words, space = condition.groups()
        looks = [(r"\b" if word[0].isalpha() else "") + re.escape(word + space) for word in words.split("|")]
        if negated:
            return "".join(f"(?<!{look})" for look in looks)
        return f"(?:{'|'.join(f'(?<={look})' for look in looks)})"
    return _SIGNS.get(token.lstrip() if "{" in token else token) or re.escape(token)
