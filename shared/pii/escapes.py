"""HTML entities, percent-encoding, backslash escapes and terminal colours, as in pasted and exported text."""

import html
import re
from bisect import bisect_right
from collections.abc import Iterator
from urllib.parse import unquote

_ESCAPE = re.compile(
    r"&(?:amp;){0,2}(?:[A-Za-z][A-Za-z\d]{1,30}|#\d{1,7}|#[xX][\da-fA-F]{1,6});"
    r"|%(?:25)?[0-7][\dA-Fa-f]|%[C-Fc-f][\dA-Fa-f](?:%[89ABab][\dA-Fa-f]){1,3}"
    r"|\\{1,4}(?:u[\dA-Fa-f]{4}|[nrt]|[!-/:-@\[\]^_`{-~])"
    r"|\x1b\[[\d;]{0,20}m"
)
# Decoding would cut these in two: a link or a password at %20, and C:\Users\nadia at \n.
_UNBROKEN = re.compile(r"(?:://|www\.|\.[a-z]{2,6}/|pass(?:word|code|phrase)(?: is| was|:) )[^\s\\]+", re.IGNORECASE)
_WINDOWS_PATH = re.compile(r"(?:\b[C-HZc-hz]:|%[A-Za-z]{3,20}%|\bUsers)(?:\\{1,2}[^\\\n\"<>|:*?]{1,60}+)+")
_CONTROLS = {"n": "\n", "r": "\n", "t": "\t"}


class _Stretches:
    def __init__(self, pattern: re.Pattern[str], text: str) -> None:
        self._edges = [edge for match in pattern.finditer(text) for edge in match.span()]

    def __contains__(self, position: int) -> bool:
        return bisect_right(self._edges, position) % 2 == 1


def _backslashed(escape: str) -> str:
    code = escape.lstrip("\\")
    return chr(int(code[1:], 16)) if len(code) > 1 else _CONTROLS.get(code, code)


def _entity(escape: str) -> str:
    plain = html.unescape(re.sub(r"^&(?:amp;)+(?=.)", "&", escape))
    return plain if len(plain) <= 2 else escape


def find_escapes(text: str) -> Iterator[tuple[int, int, str]]:
    """The start and end of each escape, and what it stands for."""
    if not (matches := list(_ESCAPE.finditer(text))):
        return
    unbroken, paths = _Stretches(_UNBROKEN, text), _Stretches(_WINDOWS_PATH, text)
    for match in matches:
        escape, (start, end) = match[0], match.span()
        if escape[0] == "&":
            plain = _entity(escape)
        elif escape[0] == "\x1b":
            plain = ""
        elif escape[0] == "%":
            plain = escape if start in unbroken else unquote(unquote(escape))
        elif start in paths and (text[end : end + 1].islower() or text[end - 1] not in _CONTROLS):
            continue
        else:
            plain = "" if text.startswith("\\r\\n", start) else _backslashed(escape)
        if plain != escape and "\ufffd" not in plain:
            yield start, end, plain
