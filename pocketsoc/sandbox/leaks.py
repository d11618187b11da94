"""Searches for planted values in every place where the promises forbid them."""

import base64
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from typing import Any
from urllib.parse import unquote_plus

_BASE64 = re.compile(r"[A-Za-z0-9+/_-]{12,}")
_ESCAPE = re.compile(r"\\(?:u([0-9a-fA-F]{4})|[nrt])")


_IDENTITY = ("identity", "identity headers", "identity bodies")
_APP = ("app", "app headers", "app bodies", "app events", "sealed records", "convex")
_WRITING = ("app bodies", "sealed records", "model")


class Secret(Enum):
    """Each kind of value, with the only holders that may have it.

    A holder is a key of the x-ray, of `Recording.seen` or of `opened`. "Headers" include tokens, paths and queries.
    """

    CLERK_ID = "a Clerk id or token", (*_IDENTITY, "clerk")
    STRIPE_ID = "a Stripe id", (*_IDENTITY, "stripe")
    PSEUDO_ID = "a pseudoId", (*_APP, "identity", "identity events")
    DETAIL = "a flagged detail", ("app bodies",)
    OWN_DETAIL = "a detail of someone's own words", ("app bodies", "own words")
    SHARED_DETAIL = "a detail that was shared with Soc alone", (*_WRITING, "own words")
    MISPLACED = "a detail that a caller put in a path or header", ("app headers", "app bodies")
    TOKEN_NUMBER = "a token's number", ("sealed records", "model")
    WRITING = "a person's writing", _WRITING
    SHARED_WRITING = "writing that was given to analytics", (*_WRITING, "analytics", "corpus")
    ERASED_ID = "an erased person's identity", ("clerk", "stripe", "identity headers", "identity bodies")


@dataclass(frozen=True)
class Leak:
    secret: Secret
    holder: str

    def __str__(self) -> str:
        return f"found in {self.holder}: {self.secret.value[0]}"


def find_leaks(seen: Mapping[str, Any], planted: Mapping[Secret, Iterable[str]]) -> list[Leak]:
    held = {holder: readings(contents) for holder, contents in seen.items()}
    return [
        Leak(secret, holder)
        for secret, values in planted.items()
        for holder, text in held.items()
        if holder not in secret.value[1] and any(stands_in(value, text) for value in values)
    ]


def stands_in(value: str, text: str) -> bool:
    needle = value.casefold()
    return needle in text and bool(re.search(rf"(?<![a-z0-9]){re.escape(needle)}(?![a-z0-9])", text))


def readings(contents: object) -> str:
    """Every key and value, also as it reads after URL or base64 decoding, without letter case."""
    return "\n".join(reading for text in _strings(contents) for reading in _decodings(text)).casefold()


def _strings(value: object) -> Iterator[str]:
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if isinstance(value, list | tuple):
        for child in value:
            yield from _strings(child)
    else:
        yield value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _decodings(text: str) -> Iterator[str]:
    yield text
    yield unquote_plus(text)
    if "\\" in text:  # In JSON source, a value may follow the n of a written-out line break, or be escaped itself.
        yield _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)) if escape[1] else " ", text)
    for run in _BASE64.findall(text):
        with suppress(ValueError):
            yield base64.urlsafe_b64decode(f"{run}==").decode(errors="replace")
