"""A text as a person would read it: without Markdown, wiki links or HTML tags, and with wrapped values joined."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from shared.pii.dictionary import is_common_word
from shared.pii.rewritten import Rewritten
from shared.pii.scripts import JOINING
from shared.pii.spans import Span
from shared.pii.values import PLACEHOLDER

INLINE_TAGS = frozenset(
    "a abbr b bdi big cite code del em font i ins kbd mark q s small span strike strong sub sup time u wbr".split()  # noqa: SIM905
)
_BLOCK_TAGS = "p div br hr li ul ol h[1-6] table tr td th tbody thead blockquote pre img body html summary details"
_TAG = re.compile(
    rf"</?(?P<name>{'|'.join([*sorted(INLINE_TAGS), *_BLOCK_TAGS.split()])})"
    r"""(?:\s++[\w:-]++=(?:"[^"<>]*+"|'[^'<>]*+'|[^\s"'<>]++))*+\s*+/?>""",
    re.IGNORECASE,
)
_ATTRIBUTE = re.compile(r"""([\w:-]+)=(?:"([^"]*)"|'([^']*)'|([^\s"'<>]+))""")
_PRESENTATION = {"class", "style", "width", "height", "target", "rel", "dir", "lang"}
_EMPHASIS = re.compile(
    r"(?<![A-Za-z\d@=\\])(?=(?P<mark>\*{1,3}+|_{1,3}+|==|~~?+|`|\|\||\+\+|%%)(?<!\*{4})(?<!_{4})"
    r"(?P<inner>[^\s=][^\n]{0,300}?)(?<=\S)(?P=mark)(?![A-Za-z\d@]))"
)
_WIKI_LINK = re.compile(r"!?\[\[(?P<inner>[^\[\]\n]{1,200})\]\]")
_LINK = re.compile(r"!?\[(?P<inner>[^\[\]\n]{0,300})\]\((?P<target>(?:[^()\n]|\([^()\n]{0,100}\)){0,2000}+)\)")
_BRACKETS = re.compile(r"\[(?P<inner>[A-Z][a-z][A-Za-z' -]{0,40})\]")
_BREAK = r" ?\n(?:> ?){0,3} {0,8}"
_WRAPPED_NUMBER = re.compile(
    rf"(?<![\w.,:])(?P<left>[(+]{{0,2}}\d[\d ()-]{{0,18}}?)(?P<gap>{_BREAK})"
    r"(?=(?P<right>\d(?:[ -]?\d){2,11})(?![\w%]|[.:/,]\d))"
)
_WRAPPED_EMAIL = re.compile(
    rf"(?<![\w.@+-])(?P<left>[\w.@+-]{{1,100}}+)(?P<gap>{_BREAK})(?=(?P<right>[\w.@+-]{{1,100}}(?<![.-])))"
)
_EMAIL = re.compile(r"[\w.+-]+@[\w-]+(?:\.[\w-]+)*\.[a-z]{2,}")
_ENDING = re.compile(r"(?:com|org|net|edu|gov|co|uk|io)\b")
_SCRIPT_CHANGE = re.compile(rf"(?<=[\dA-Za-z])(?=[{JOINING}])|(?<=[{JOINING}])(?=[\dA-Za-z+@$])")
_MARKS = re.compile(r"[*_=~`|+%]")


class _Edit(NamedTuple):
    start: int
    end: int
    text: str = ""
    in_value: bool = False  # Whether a finding may cover it.


def _around(match: re.Match[str]) -> list[_Edit]:
    return [_Edit(match.start(), match.start("inner")), _Edit(match.end("inner"), match.end())]


def _emphasis(text: str) -> Iterator[_Edit]:
    used: set[int] = set()
    for match in _EMPHASIS.finditer(text):
        start, end = match.span("inner")
        # A masked card, ****1234, and a password's own symbols are no emphasis.
        if match.start() not in used and not text.endswith(("password is ", "password: "), 0, match.start()):
            size = len(match["mark"])
            used.update(range(start - size, start), range(end, end + size))
            yield from (_Edit(start - size, start), _Edit(end, end + size))


def _links(text: str, asides: list[tuple[int, int]]) -> Iterator[_Edit]:
    for pattern in (_WIKI_LINK, _LINK, _BRACKETS):
        for match in pattern.finditer(text):
            start = match.start("inner")
            if PLACEHOLDER.match(text, start - 1):
                continue
            yield from _around(match)
            if pattern is _LINK:
                asides.append(match.span("target"))
            elif pattern is _WIKI_LINK:
                parts = re.finditer(r"[|#^/]", match["inner"])
                yield from (
                    _Edit(start + part.start(), start + part.end(), " and " if part[0] == "|" else ", ")
                    for part in parts
                )


def _tags(text: str, asides: list[tuple[int, int]]) -> Iterator[_Edit]:
    for match in _TAG.finditer(text):
        is_inline = match["name"].lower() in INLINE_TAGS
        is_beside_another = match[0] in {"</a>", "</span>"} and text.startswith(("<a ", "<span"), match.end())
        yield _Edit(*match.span(), " " * is_beside_another if is_inline else "\n")
        attributes = _ATTRIBUTE.finditer(text, *match.span())
        asides += (each.span(each.lastindex or 0) for each in attributes if each[1].lower() not in _PRESENTATION)


def _wrapped_numbers(text: str) -> Iterator[_Edit]:
    for match in _WRAPPED_NUMBER.finditer(text):
        left, right = (sum(map(str.isdigit, match[side])) for side in ("left", "right"))
        is_cut = match["left"].endswith(("-", ")"))
        starts_line = match.start() == 0 or text[match.start() - 1] == "\n"
        is_whole = right > 9 and match["left"][0] != "+"
        is_column = starts_line and not is_cut and match["left"][0] not in "0+("
        if left < 10 and left + right >= (7 if is_cut else 9) and not is_whole and not is_column:
            yield _Edit(*match.span("gap"), "" if match["left"].endswith("-") else " ", in_value=True)


def _wrapped_emails(text: str) -> Iterator[_Edit]:
    for match in _WRAPPED_EMAIL.finditer(text):
        left, right = match["left"], match["right"]
        if not _EMAIL.fullmatch(left + right):
            continue
        if _EMAIL.fullmatch(left.rstrip(".")):
            joins = bool(_ENDING.match(right.lstrip(".")))
        elif _EMAIL.fullmatch(right):
            joins = left.islower() and (left[-1] in "_-" or right[0] in "._" or not is_common_word(left.rstrip(".")))
        else:
            joins = True
        if joins:
            yield _Edit(*match.span("gap"), in_value=True)


def _edits(text: str, asides: list[tuple[int, int]]) -> Iterator[_Edit]:
    if "<" in text:
        yield from _tags(text, asides)
    if "[" in text:
        yield from _links(text, asides)
    if _MARKS.search(text):
        yield from _emphasis(text)
    if "\n" in text:
        yield from _wrapped_numbers(text)
        if "@" in text:
            yield from _wrapped_emails(text)
    if not text.isascii():
        # A tab, so that the rules can tell these from words that the writer set apart.
        yield from (_Edit(*match.span(), "\t") for match in _SCRIPT_CHANGE.finditer(text))


class WithoutMarkup:
    """`text` is a normalised text's prose, followed by each link target and attribute value on a line of its own."""

    def __init__(self, normalised: str) -> None:
        self._rewritten = rewritten = Rewritten(normalised)
        asides: list[tuple[int, int]] = []
        position = 0
        for edit in sorted(_edits(normalised, asides), key=lambda edit: (edit.start, -edit.end)):
            if edit.start < position:
                continue
            rewritten.copy(position, edit.start)
            if edit.in_value:
                rewritten.put(edit.text, edit.start, edit.end)
            else:
                rewritten.pad(edit.text)
            position = edit.end
        rewritten.copy(position, len(normalised))
        for start, end in asides:
            rewritten.pad("\n\n")
            rewritten.copy(start, end)
        self.text = rewritten.text

    def in_normalised(self, span: Span) -> Iterator[Span]:
        """The finding, in pieces if there is markup inside it."""
        source, stretches = self._rewritten.source, self._rewritten.sources(span.start, span.end)
        for start, end in stretches:
            piece = source[start:end]
            if len(stretches) == 1 or any(map(str.isalnum, piece)):
                yield Span(end - len(piece.lstrip()), start + len(piece.rstrip()), span.type, span.score)
