"""HTML: each paragraph as a browser would show it, and the attributes, comments and script data behind it."""

import html
import re
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser
from itertools import pairwise
from typing import NamedTuple

from pocketsoc.library.files.json_values import end_of_value, json_fields
from pocketsoc.library.files.records import Field, Record, Role, starting_at
from shared.pii.markup import INLINE_TAGS
from shared.pii.rewritten import Rewritten

_ATTRIBUTE = re.compile(r"""(?<=[\s"'/])([^\s=<>"'/]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))""")
_STRUCTURAL = re.compile(
    r"class|style|type|rel|charset|lang|dir|width|height|target|role|media|http-equiv|property|colspan|rowspan|align"
    r"|xmlns.*|viewbox|d|points|transform|fill|stroke.*|integrity|crossorigin|datetime|(?:bg)?color|face|size"
)
_TAG_NAME = re.compile(r"<(?:[a-z][a-zA-Z\d:-]*+|[A-Z][A-Z\d:-]*+)(?=[\s/>])|<")
_VALUELESS = re.compile(
    r"(?:[\s/>]|\b(?:async|defer|checked|disabled|selected|readonly|required|hidden|open|controls|autoplay|loop|muted"
    r"|multiple|download|crossorigin|alt|itemscope|playsinline|no(?:wrap|shade|module|validate)|autofocus|allowfullscreen|(?:data|aria|ng|v)-[\w-]+)\b)*+",
    re.IGNORECASE | re.ASCII,
)
_SPELLING = re.compile(r"&#?\w{1,32};?|\s{2,}|[^\S ]")
_IN_A_SCRIPT = re.compile(
    r"""(?:^|[=(:,])\s*+(?P<json>\[\s*+[\[{"]|\{\s*+")|"(?P<a>(?:[^"\\\n]|\\.)*+)"|'(?P<b>(?:[^'\\\n]|\\.)*+)'"""
    r"|`(?P<c>[^`]*+)`|//(?P<d>[^\n]*)|/\*(?P<e>(?s:.)*?)\*/"
)
_TEMPLATE = re.compile(r"""type=["']?text/(?!javascript)""", re.IGNORECASE)
_LABELS, _CELLS = {"th", "dt"}, {"td", "th", "dt", "dd"}


class _Event(NamedTuple):
    start: int
    kind: str
    tag: str = ""


class _Events(HTMLParser):
    """Where each tag, comment and run of text starts. One ends where the next starts, so nothing goes unread."""

    def __init__(self, source: str) -> None:
        super().__init__()
        self._lines = [0, *(match.end() for match in re.finditer("\n", source))]
        self.found: list[_Event] = []
        self.feed(source)
        self.close()
        if self.rawdata:  # The parser drops a script that is never closed.
            self._note("text")
        self.found.append(_Event(len(source), "end"))

    def _note(self, kind: str, tag: str = "") -> None:
        line, column = self.getpos()
        self.found.append(_Event(self._lines[line - 1] + column, kind, tag))

    def handle_starttag(self, tag: str, _attrs: object) -> None:
        self._note("open", tag)

    def handle_startendtag(self, tag: str, _attrs: object) -> None:
        self._note("open", tag)

    def handle_endtag(self, tag: str) -> None:
        self._note("close", tag)

    def handle_data(self, _data: str) -> None:
        self._note("text")

    def handle_comment(self, _data: str) -> None:
        self._note("comment")

    def unknown_decl(self, _data: str) -> None:
        self._note("comment")

    def handle_decl(self, _decl: str) -> None:
        self._note("declaration")

    def handle_pi(self, _data: str) -> None:
        self._note("comment")


def _add_text(text: Rewritten, start: int, end: int, *, keep_lines: bool = False) -> None:
    for match in _SPELLING.finditer(text.source, start, end):
        text.copy(start, match.start())
        if match[0][0] == "&":
            text.put(html.unescape(match[0]), *match.span())
        else:
            text.put("\n" if keep_lines and "\n" in match[0] else " ", *match.span())
        start = match.end()
    text.copy(start, end)


def _attributes(source: str, start: int, end: int, tag: str) -> Iterator[Field]:
    attributes = {match[1].lower(): match for match in reversed(list(_ATTRIBUTE.finditer(source, start, end)))}
    label = attributes.get("name") or attributes.get("property")
    for match in _ATTRIBUTE.finditer(source, start, end):
        name, group = match[1].lower(), match.lastindex or 0
        if _STRUCTURAL.fullmatch(name) or match[group].startswith(("data:", "#")):
            continue
        if name in {"content", "value"}:
            name = label[label.lastindex or 0] if label else "type" * (tag == "meta" and "http-equiv" in attributes)
            if name in {"viewport", "generator", "type"}:
                continue
        text = Rewritten(source)
        _add_text(text, *match.span(group))
        if match is label:
            yield Field(text.text, text.sources, role=Role.LABEL)
        else:
            yield Field(text.text, text.sources, name.removeprefix("data-"))


def _stray_text(source: str, start: int, end: int) -> Iterator[Field]:
    """What a tag holds beside its attributes: the rest of a badly quoted value, or an address in angle brackets."""
    name = _TAG_NAME.match(source, start, end)
    start = name.end() if name else start
    for first, last in [*(match.span() for match in _ATTRIBUTE.finditer(source, start, end)), (end, end)]:
        if not _VALUELESS.fullmatch(source, start, first):
            yield Field(source[start:first].rstrip("/>"), starting_at(start))
        start = last


def _script(source: str, start: int, end: int) -> Iterator[Field]:
    """JSON, in which an export may hold all its entries, and any other string or comment."""
    code, position = source[start:end], 0
    while match := _IN_A_SCRIPT.search(code, position):
        first, position = match.span(match.lastgroup or 0)
        if not match["json"]:
            yield Field(code[first:position], starting_at(start + first), role=Role.LABEL)
            position = match.end()
        elif last := end_of_value(code, first):
            yield from json_fields(code[first:last], offset=start + first)
            position = last
        else:
            position = first + 1


class _Page:
    def __init__(self, source: str) -> None:
        self.fields: list[Field] = []
        self._source = source
        self._paragraph = Rewritten(source)
        self._inside = self._cell = self._label = ""
        self._headings: dict[int, str] = {}
        self._column = self._preformatted = 0

    def read(self, event: _Event, end: int) -> None:
        if event.kind == "comment":
            start = event.start + (4 if self._source.startswith("<!--", event.start) else 2)
            self.fields.append(Field(self._source[start:end].rstrip("-]>"), starting_at(start)))
        elif event.kind in {"open", "close"}:
            self._tag(event, end)
        elif event.kind == "text" and self._inside == "script":
            self.fields += _script(self._source, event.start, end)
        elif event.kind == "text" and self._inside != "style":
            _add_text(self._paragraph, event.start, end, keep_lines=self._preformatted > 0)

    def _tag(self, event: _Event, end: int) -> None:
        tag, opens = event.tag, event.kind == "open"
        if tag == "br":
            self._paragraph.pad("\n")
        elif tag not in INLINE_TAGS:
            self.end_paragraph()
            self._follow_table(tag, opens=opens)
        elif opens and self._source.endswith(("</a>", "</span>", "</time>"), 0, event.start):
            self._paragraph.pad(" ")  # Style sheets set such neighbours apart.
        if opens:
            self.fields += _attributes(self._source, event.start, end, tag)
            self.fields += _stray_text(self._source, event.start, end)
        is_template = tag == "script" and _TEMPLATE.search(self._source, event.start, end)
        self._inside = tag if opens and not is_template else ""
        self._preformatted += (tag == "pre") * (1 if opens else -1)

    def _follow_table(self, tag: str, *, opens: bool) -> None:
        if tag in _CELLS:
            self._cell = tag if opens else ""
            self._column += opens
        elif tag in {"tr", "dl", "table"}:
            self._column, self._label = 0, ""
            self._headings = self._headings if tag == "tr" else {}

    def end_paragraph(self) -> None:
        paragraph, self._paragraph = self._paragraph, Rewritten(self._source)
        if not (text := paragraph.text).strip():
            return
        if self._cell in _LABELS:
            self._label = self._headings[self._column] = text.strip()
            self.fields.append(Field(text, paragraph.sources, role=Role.LABEL))
        else:
            heading = self._label if self._cell == "dd" else self._headings.get(self._column, self._label)
            self.fields.append(Field(text, paragraph.sources, heading if self._cell else ""))


def read_html(lines: Iterable[str]) -> Iterator[Record]:
    source = "".join(lines)
    page = _Page(source)
    for event, following in pairwise(_Events(source).found):
        page.read(event, following.start)
    page.end_paragraph()
    yield Record(1, source, page.fields)
