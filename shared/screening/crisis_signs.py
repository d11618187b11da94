"""Whether a text shows plain signs of suicide or self-harm. A rule list, in crisis/, and not a clinical tool."""

import re
import tomllib
from bisect import bisect_left
from functools import cache
from itertools import pairwise

from shared.screening.crisis_phrases import FOLDER, expression, pattern
from shared.screening.crisis_spelling import respelled

_NEARBY = 250
"""In characters: about three sentences."""

Stretch = tuple[int, int]


@cache
def _gap(relation: str) -> re.Pattern[str]:
    """What may stand between the two parts of a rule."""
    links = rf"(?:,? {expression(['<link>'])}\b){{0,10}}+"
    other_word = rf"(?<! my)(?<! the)(?<! a)(?<! this) (?!{expression(['<no_link>'])}\b)\w+"
    gaps = {
        "following": rf"{links}(?:{other_word}{links}){{0,2}},? ?",
        "in_sentence_with": r"[^.?!]{0,70}",
        "near": rf".{{0,{_NEARBY}}}",
    }
    return re.compile(gaps[relation])


class Rule:
    def __init__(self, phrases: list[str], **context: list[str]) -> None:
        self.phrases = tuple(phrases)
        ((self._relation, others),) = context.items() or [("", [])]
        self._others = tuple(others)

    def matches(self, plain: str) -> bool:
        """Whether the rule finds something in respelled text."""
        found, relation = _stretches(self.phrases, plain), self._relation
        if not found or not relation:
            return bool(found)
        beside = _stretches(self._others, plain)
        is_reversed = relation != "following" and _follows(plain, found, relation, beside)
        return is_reversed or _follows(plain, beside, relation, found)


_pattern = cache(pattern)


def _stretches(phrases: tuple[str, ...], plain: str) -> list[Stretch]:
    return [match.span() for match in _pattern(phrases).finditer(plain)]


def _follows(plain: str, firsts: list[Stretch], relation: str, seconds: list[Stretch]) -> bool:
    """Tries only the nearest first part before each second part, which keeps the time linear."""
    for start, _ in seconds:
        if before := bisect_left(firsts, (start + 1, 0)):
            end = firsts[before - 1][1]
            if end > start or _gap(relation).fullmatch(plain, end, start + 1):
                return True
    return False


@cache
def rules(name: str) -> dict[str, dict[str, Rule]]:
    """The rules of one file in crisis/, by group and then by example."""
    groups = tomllib.loads((FOLDER / f"{name}.toml").read_text("utf-8"))
    return {group: {example: Rule(**rule) for example, rule in each.items()} for group, each in groups.items()}


@cache
def _any_of(name: str, group: str | None = None) -> re.Pattern[str]:
    chosen = (rule for key, each in rules(name).items() if group in {None, key} for rule in each.values())
    return pattern(phrase for rule in chosen for phrase in rule.phrases)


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
        if any(rule.matches(plain) for rule in examples.values()):
            return group
    hints = sorted(
        (hint.start(), group) for group in rules("hints") for hint in _any_of("hints", group).finditer(plain)
    )
    is_pair = any(first != second and later - at <= _NEARBY for (at, first), (later, second) in pairwise(hints))
    return "two hints together" if is_pair else None
