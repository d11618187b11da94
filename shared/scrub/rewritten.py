"""Tokens as models write them back: escaped, respaced, emphasised, in other brackets or in none."""

import html
import json
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from urllib.parse import quote

from shared.scrub.replacer import Replacement, word_start
from shared.scrub.tokens import CLOSE, LABELS, OPEN, UNDERSCORE

Lookup = Callable[[str, int], str | None]
"""The value of a token's name in one of its spellings, or None."""

_LONGEST = 128
_OTHER_OPEN, _OTHER_CLOSE = ("<", "&lt;", "{{", "{", *"【〔［⟦"), (">", "&gt;", "}}", "}", *"】〕］⟧")  # noqa: RUF001
_LINK_TARGETS = ("(http:", "(https:", "(mailto:", "(tel:", "([URL_")
_LABELS = {label.replace("_", ""): label for label in LABELS}
_NOT_A_LETTER = re.compile("|".join([*UNDERSCORE, "[^a-z]"]), re.IGNORECASE)


@cache
def _grammar(in_json: bool, partial: bool) -> re.Pattern[str]:
    """With `partial`, the text may end at any point of a token, so the pattern finds the unfinished ones."""

    def one(characters: str) -> str:
        return rf"(?:{characters}|\Z)" if partial else characters

    def any_of(*words: str) -> str:
        escaped = [json.dumps(word)[1:-1] for word in words if in_json and not word.isascii()]
        return f"(?:{'|'.join(''.join(one(re.escape(c)) for c in word) for word in [*words, *escaped])})"

    def label(separator: str) -> str:
        return "|".join(separator.join(map(any_of, each.split("_"))) for each in LABELS)

    escape = any_of("\\\\" if in_json else "\\") + "?"
    underscore, space, emphasis = escape + any_of(*UNDERSCORE), one(" ") + "?", one("[*_`]") + "{0,3}"
    separator = f"(?:{underscore}|{one('[ -]')})?"
    number = f"{one('[1-9]')}{one('[0-9]')}{{0,6}}"
    numbers = f"{number}(?:{escape}{one('[.]')}{number})?"
    possessive = any_of("'s", "\u2019s")
    link = any_of(*_LINK_TARGETS)
    bracketed = (
        f"(?P<lead>{escape})(?i:{any_of(*OPEN)}{space}(?P<before>{emphasis})"
        f"(?P<label>{label(separator)}){separator}(?P<numbers>{numbers})"
        f"(?P<after>{emphasis}(?:{possessive}{emphasis})?){space}{escape}{any_of(*CLOSE)})"
        + (f"{link}?" if partial else f"(?=(?P<link>{link})?)")
    )
    # Without square brackets only capitals and an underscore will do: email_1 and <date1> are somebody's own.
    bare = (
        f"(?:(?P<other>{any_of(*_OTHER_OPEN)})|{word_start('A-Za-z0-9_', in_json=in_json)})"
        f"(?P<bare_label>{label(underscore)}){underscore}(?P<bare_numbers>{numbers})"
        f"(?(other){any_of(*_OTHER_CLOSE)}|(?![A-Za-z0-9_]))"
    )
    first = r"(?=[^a-z ,.]|\Z)"  # only for speed
    return re.compile(f"{first}(?:{bracketed}|{bare})" + (r"\Z" if partial else ""), re.ASCII)


def token_lookalikes(text: str) -> Iterable[tuple[int, int]]:
    """The stretches of a text that restoring could take for a token."""
    return [match.span() for match in _grammar(False, False).finditer(text)] if re.search("[1-9]", text) else []


def looks_like_token(value: str) -> bool:
    return bool(_grammar(False, False).fullmatch(value))


def escaped(value: str, *, in_json: bool) -> str:
    return json.dumps(value, ensure_ascii=False)[1:-1] if in_json else value


class TokenRule:
    """Replaces each known token with its value, escaped as the token was."""

    def __init__(self, lookup: Lookup, *, in_json: bool) -> None:
        self._lookup, self._in_json = lookup, in_json

    def replacements(self, text: str, start: int) -> Iterator[Replacement]:
        for token in _grammar(self._in_json, False).finditer(text, start):
            yield token.start(), token.end(), self._restored(token)

    def undecided(self, text: str, start: int) -> int:
        unfinished = _grammar(self._in_json, True).search(text, max(start, len(text) - _LONGEST))
        return unfinished.start() if unfinished else len(text)

    def _restored(self, token: re.Match[str]) -> str:
        label = _LABELS[_NOT_A_LETTER.sub("", token["label"] or token["bare_label"]).upper()]
        number, *spelling = re.findall(r"\d+", token["numbers"] or token["bare_numbers"])
        value = self._lookup(f"{label}_{number}", int(spelling[0]) - 1 if spelling else 0)
        # A reply that stops at "[PERSON_1" may have been going on to "[PERSON_12]".
        at_end = token.string[token.end() : token.end() + 1] in (("", '"') if self._in_json else ("",))
        cut_off = token["bare_label"] and at_end and token.string.endswith("[", 0, token.start())
        if value is None or cut_off:
            return token[0]
        lead = token["lead"] or ""
        written = token[0][len(lead) :]
        if "&" in written:
            value = html.escape(value)
        elif "%" in written:
            value = quote(value, safe="", errors="surrogatepass")
        value = f"{token['before'] or ''}{escaped(value, in_json=self._in_json)}{token['after'] or ''}"
        if token["link"] and written.startswith("["):
            value = f"[{value}]"
        # In C:\Users\[PERSON_1] the backslash is the text's own; in \[PERSON\_1\] it is Markdown's.
        return value if "\\" in written else lead + value
