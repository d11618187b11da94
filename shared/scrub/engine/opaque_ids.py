"""Recognise the ids, cursors and timestamps in tool data, which a model must be able to hand back exactly."""

import re
from collections.abc import Sequence

Stretch = tuple[int, int]

_CURSOR = r"cursor|(?:page|next|continuation|pagination|sync) token"
_ID = rf"ids?|[gu]uids?|ulid|pk|etag|sha|hash|slug|{_CURSOR}"
_CURSOR_KEY = re.compile(rf"\b(?:{_CURSOR})$")
_ID_KEY = re.compile(rf"\b(?:{_ID})$")
_MAYBE_ID_KEY = re.compile(r"\b(?:ref|next|next page|after|before)$")
_TIME_KEY = re.compile(r"\b(?:at|time|timestamp|ts|created|updated|ms)$")
# What follows these words is dropped for good if the detector says so, whatever its shape.
_NEVER_SEND_CUE = re.compile(
    r"\b(?:password|passcode|secret|key|token|bearer|authorization|credentials?"
    r"|national|tax|government|passport|licen[cs]e|ssn|social security|voter)\b"
)
_SHAPE = re.compile(
    r"(?<![\w-])(?:"
    r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"  # a UUID
    r"|(?=[0-9]*[a-z])(?=[a-z]*[0-9])(?:[0-9a-f]{24}|[0-7]\w{25}|(?-i:[0-9a-z]{31,37}))"  # Mongo's, a ULID, Convex's
    r"|\d{4}-\d\d-\d\d[t ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:z|[+-]\d\d:?\d\d)?"
    rf")(?![\w-])|(?:\b|_)(?:{_ID})\"? ?[:=] ?[\"']?(?P<cued>(?:[:.|~]?[\w+/=-]){{1,200}}+)(?![\w@])",
    re.IGNORECASE | re.ASCII,
)
_WORD = re.compile(r"[\w+/=-]{8,}")
_CUE_REACH = 24


def is_cursor(key: str) -> bool:
    return bool(_CURSOR_KEY.search(_words(key)))


def find_ids(key: str, text: str) -> list[Stretch]:
    """In one value of tool data, under its JSON key if it has one."""
    cue = _words(key)
    if not text or _is_secret(cue):
        return []
    named = _ID_KEY.search(cue) or (_MAYBE_ID_KEY.search(cue) and not text.isalpha())
    is_id = named and not re.search(r"[\s@]", text)
    if is_id or is_cursor(key) or (_TIME_KEY.search(cue) and re.fullmatch(r"\d{9,}(?:\.\d+)?", text)):
        return [(0, len(text))]
    return [
        found.span("cued" if found["cued"] else 0)
        for found in _SHAPE.finditer(text)
        if not _is_secret(_words(text[max(found.start() - _CUE_REACH, 0) : found.start()].rpartition("\n")[2]))
    ]


def with_repeats(texts: Sequence[str], ids: Sequence[list[Stretch]]) -> list[list[Stretch]]:
    """Adds each place where an id is quoted, so that it is not dropped there as a secret."""
    values = {text[start:end] for text, each in zip(texts, ids, strict=True) for start, end in each if end - start >= 8}
    if not values:
        return list(ids)
    return [
        [(0, len(text))] if text in values else [*each, *(w.span() for w in _WORD.finditer(text) if w[0] in values)]
        for text, each in zip(texts, ids, strict=True)
    ]


def _is_secret(cue: str) -> bool:
    return bool(_NEVER_SEND_CUE.search(_CURSOR_KEY.sub("", cue)))


def _words(key: str) -> str:
    """ "nextPageToken" and "next_page_token" are both "next page token"."""
    return " ".join(re.findall(r"[A-Z]?[a-z]+|[A-Z]+s?(?![a-z])", key)).lower()
