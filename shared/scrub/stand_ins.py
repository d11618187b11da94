"""Plausible other names in place of the tokens of people, places and organisations.

This is a layer over tokens. It needs only a mapping from token names, such as PERSON_7, to real values.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from functools import cache
from typing import Self

from shared.pii.normalise import fold
from shared.scrub.name_lists import ORGANIZATIONS, PLACES, SURNAMES, fitting_names
from shared.scrub.replacer import Replacement, Replacer, Rule, word_start
from shared.scrub.rewritten import TokenRule, escaped
from shared.scrub.tokens import TOKEN, label_of, name_of, write_token

_LETTERS = "A-Za-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u024f\u0300-\u036f"
_LETTER, _WORD = re.compile(f"[{_LETTERS}]"), re.compile(f"[{_LETTERS}]+")
_LONGEST = 32
_LISTS = {"LOCATION": PLACES, "ORGANIZATION": ORGANIZATIONS}
_NO_FIRST_NAME = re.compile(r"(?:a|an|the|my|our|your|his|her|their|dr|mr|mrs|ms|miss|prof|aunt|auntie|uncle)\.?")


class StandIns:
    """`chosen` has each token's stand-ins, newest first. Earlier ones, and `real` words, are not written."""

    def __init__(
        self, values: Mapping[str, str], chosen: Mapping[str, Sequence[str]], real: Set[str] = frozenset()
    ) -> None:
        self._values, self.chosen = values, {name: list(each) for name, each in chosen.items()}
        self._current = {name: each[0] for name, each in chosen.items() if real.isdisjoint(each[0].lower().split())}
        # For each way to write a stand-in, its token and the value, or the part of the value, that it means.
        self._forms = {each.lower(): (name, values[name]) for name in chosen for each in chosen[name]}
        for stand_in, (name, value) in list(self._forms.items()):
            for word, part in zip(stand_in.split(), _parts(name, value), strict=True):
                self._forms.setdefault(word, (name, part))

    @classmethod
    def choose(
        cls,
        values: Mapping[str, str],
        texts: Sequence[str],
        *,
        avoid: Iterable[str] = (),
        seed: bytes = b"",
        earlier: Mapping[str, Sequence[str]] | None = None,
    ) -> Self:
        """A stand-in depends on the seed, the token's name, and the pronouns in the first of `texts` that has it.

        No word of `values`, `texts` or `avoid` is used: a stand-in of `earlier` that has turned up there is replaced.
        Two names that share a word share its stand-in, so "Maria" and "Maria Lopez" may still be one person.
        """
        real = set(_WORD.findall(fold(" ".join([*values.values(), *texts, *avoid]))))
        real |= {word.removesuffix("s") for word in real}
        chosen = {name: list(each) for name, each in (earlier or {}).items()}
        taken = real | {word.lower() for each in chosen.values() for stand_in in each for word in stand_in.split()}
        words = {
            (label_of(name), fold(part)): word
            for name, (current, *_) in chosen.items()
            for part, word in zip(_parts(name, values[name]), current.split(), strict=True)
            if word.lower() not in real
        }
        for name, mention in _first_mentions(values, texts, chosen):
            keys = [(label_of(name), fold(part)) for part in _parts(name, values[name])]
            for place, key in enumerate(keys):
                if key not in words:
                    names = _LISTS.get(key[0]) or (SURNAMES if place else fitting_names(mention, full=len(keys) > 1))
                    if word := _pick(names, seed + name.encode(), taken):
                        words[key] = word
                        taken.add(word.lower())
            stand_in = " ".join(words.get(key, "") for key in keys)
            # Once a list is used up, or where two values would read the same, the token is sent.
            if all(key in words for key in keys) and not any(stand_in in each for each in chosen.values()):
                chosen[name] = [stand_in, *chosen.get(name, [])]
        return cls(values, chosen, real)

    def write(self, text: str) -> str:
        """A tokenised text with stand-ins. A token that touches a letter stays, or it could not be restored."""

        def written(token: re.Match[str]) -> str:
            stand_in, start, end = self._current.get(name_of(token)), *token.span("token")
            neighbours = text[max(start - 1, 0) : start] + text[end : end + 1]
            if not stand_in or _LETTER.search(neighbours) or TOKEN.match(text, end):
                return token[0]
            return token["lead"] + (stand_in.upper() if token["spelling"] else stand_in)

        return TOKEN.sub(written, text) if self._current else text

    def to_tokens(self, text: str) -> str:
        return self.token_stream().whole(text)

    def to_values(self, text: str, *, in_json: bool = False) -> str:
        return self.value_stream(in_json=in_json).whole(text)

    def token_stream(self) -> Replacer:
        """A first name alone becomes the token of the whole name, unless it has a token of its own."""
        tokens = {form: write_token(name) for form, (name, _) in self._forms.items()}
        return Replacer([_NameRule(tokens, in_json=False)] if tokens else [])

    def value_stream(self, *, in_json: bool = False) -> Replacer:
        """Restores the stand-ins, and the tokens that have none."""
        tokens: Rule = TokenRule(lambda name, _spelling: self._values.get(name), in_json=in_json)
        return Replacer([tokens, *self.value_rules(in_json=in_json)])

    def value_rules(self, *, in_json: bool) -> list[Rule]:
        values = {form: escaped(value, in_json=in_json) for form, (_, value) in self._forms.items()}
        return [_NameRule(values, in_json=in_json)] if values else []

    def occurrences(self, text: str) -> Iterator[tuple[int, int, str]]:
        """Where a text has a stand-in, and the label of that stand-in's token."""
        labels = {form: label_of(name) for form, (name, _) in self._forms.items()}
        return _NameRule(labels, in_json=False).replacements(text, 0) if labels else iter(())


def _first_mentions(
    values: Mapping[str, str], texts: Sequence[str], also: Iterable[str]
) -> list[tuple[str, re.Match[str] | None]]:
    """In the order of their numbers, so that a token added later never takes an earlier one's stand-in."""
    mentions: dict[str, re.Match[str] | None] = {}
    for text in texts:
        for token in TOKEN.finditer(text):
            mentions.setdefault(name_of(token), token)
    names = [name for name in {*mentions, *also} if name in values and label_of(name) in ("PERSON", *_LISTS)]
    return [(name, mentions.get(name)) for name in sorted(names, key=lambda name: (len(name), name))]


def _parts(name: str, value: str) -> list[str]:
    """The first name and surname of a person's full name. Any other value is one part."""
    words = value.split()
    is_full = label_of(name) == "PERSON" and 2 <= len(words) <= 4 and not _NO_FIRST_NAME.fullmatch(fold(words[0]))
    return [words[0], words[-1]] if is_full else [value]


def _pick(names: Sequence[str], key: bytes, taken: set[str]) -> str | None:
    start = int.from_bytes(hashlib.blake2b(key, digest_size=4).digest()) % len(names)
    return next((name for name in [*names[start:], *names[:start]] if name.lower() not in taken), None)


@cache
def _words(in_json: bool) -> re.Pattern[str]:
    return re.compile(f"{word_start(_LETTERS, in_json=in_json)}[{_LETTERS}]+")


class _NameRule:
    """Replaces whole words and pairs of words in any letter case, also before the s of "the Barlows"."""

    def __init__(self, forms: Mapping[str, str], *, in_json: bool) -> None:
        self._forms, self._words = forms, _words(in_json)

    def replacements(self, text: str, start: int) -> Iterator[Replacement]:
        while word := self._words.search(text, start):
            start = word.end()
            second = _WORD.match(text, start + 1) if text[start : start + 1] == " " else None
            for end in (second.end(), start) if second else (start,):
                form = text[word.start() : end].lower().removesuffix("s")  # no stand-in ends in s
                if form in self._forms:
                    yield word.start(), word.start() + len(form), self._forms[form]
                    start = end
                    break

    def undecided(self, text: str, start: int) -> int:
        for word in self._words.finditer(text, max(start, len(text) - _LONGEST)):
            ending = text[word.start() :].lower()
            if any(f"{form}s".startswith(ending) for form in self._forms):
                return word.start()
        return len(text)
