"""One plain spelling of a text, so that invisible or fancy characters cannot hide a value."""

import re
import unicodedata
from functools import lru_cache

from shared.pii.escapes import find_escapes
from shared.pii.rewritten import Rewritten
from shared.pii.spans import Span

_UNUSUAL = re.compile(r"[^\t\n -~]")
_BLANK_LETTERS = "\u115f\u1160\u3164\uffa0"
_PUNCTUATION = {
    **dict.fromkeys("\u2018\u2019\u201a\u201b\u2032\u02bc\u00b4", "'"),
    **dict.fromkeys("\u201c\u201d\u201e\u201f\u2033\u00ab\u00bb", '"'),
    **dict.fromkeys("\u2044\u2215", "/"),
    **dict.fromkeys("\u2212\u2043", "-"),
    **dict.fromkeys("\r\x0b\x0c\x85\u2028\u2029", "\n"),
    "\u3002": ".",
}


@lru_cache(maxsize=8192)
def _plain(character: str) -> str:
    if character in _PUNCTUATION:
        return _PUNCTUATION[character]
    category = unicodedata.category(character)
    if category in {"Cf", "Cc", "Mn", "Me"} or character in _BLANK_LETTERS:
        return ""
    if category == "Nd":
        return str(unicodedata.digit(character))
    if category == "Pd":
        return "-"
    if category in {"Zs", "Cs"}:  # a lone surrogate cannot be encoded for the tokeniser
        return " "
    plain = "".join(c for c in unicodedata.normalize("NFKD", character) if not unicodedata.combining(c))
    # A trade mark sign or a fraction must not grow into the word before it.
    return character if len(plain) > 3 or (len(plain) > 1 and category in {"So", "No", "Sc"}) else plain


def _plain_text(text: str) -> str:
    if text.isascii() and text.isprintable():
        return text
    return _UNUSUAL.sub(lambda match: _plain(match[0]), text.replace("\r\n", "\n"))


class Normalised:
    """`text` has no escapes, invisible characters or accents, and ASCII digits, dashes, quotes and spaces.

    Case is kept.
    """

    def __init__(self, original: str) -> None:
        self._rewritten = Rewritten(original)
        position = 0
        for start, end, decoded in find_escapes(original):
            self._add_plain(position, start)
            self._rewritten.put(_plain_text(decoded), start, end)
            position = end
        self._add_plain(position, len(original))
        self.text = self._rewritten.text

    def _add_plain(self, start: int, end: int) -> None:
        original = self._rewritten.source
        for match in _UNUSUAL.finditer(original, start, end):
            self._rewritten.copy(start, match.start())
            if not original.startswith("\r\n", match.start()):
                self._rewritten.put(_plain(match[0]), *match.span())
            start = match.end()
        self._rewritten.copy(start, end)

    def in_original(self, span: Span) -> Span:
        """The same finding with offsets in the original text, the accents on its last letter included."""
        original, stretches = self._rewritten.source, self._rewritten.sources(span.start, span.end)
        if not stretches:
            return span
        end = stretches[-1][1]
        while end < len(original) and unicodedata.category(original[end]) in {"Mn", "Me"}:
            end += 1
        return Span(stretches[0][0], end, span.type, span.score)


def fold(value: str) -> str:
    """A key under which two spellings of one value are equal: plain characters, without case, with single spaces.

    Stored records are keyed by it, so it must not change; it leaves escapes as they are.
    """
    return " ".join(_plain_text(value).casefold().split())
