"""The local detector: rules for values with a shape, a classifier for the rest."""

import re
import threading
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import Self

from shared.pii.classifier import Classifier
from shared.pii.edges import with_exact_edges
from shared.pii.guesses import believed
from shared.pii.markup import WithoutMarkup
from shared.pii.merge import merge, whole_words
from shared.pii.normalise import Normalised, fold
from shared.pii.paths import as_words, find_paths, names_in_paths, technical_parts
from shared.pii.recurrence import recurrences
from shared.pii.rules import apply_rules, names
from shared.pii.rules.base import UNSURE, Text
from shared.pii.rules.cues import is_cued
from shared.pii.spans import NEVER_SEND, EntityType, Span
from shared.pii.values import PLACEHOLDER, ValueIndex, blank_placeholders, find_values

__all__ = ["Detector", "find_values", "fold"]

_COMPANION = ("Soc", "@Soc", "PocketSoc", "Pocket Socrates")
_TYPED_ENTRY = re.compile(rf"\s*({'|'.join(EntityType)})\s*:(.+)", re.IGNORECASE)
_CORE = re.compile(r"[^\W_](?:.*[^\W_])?", re.DOTALL)
_loading = threading.Lock()


@cache
def _classifier() -> Classifier:
    return Classifier()


def _classify(texts: list[str]) -> list[list[Span]]:
    with _loading:
        classifier = _classifier()
    return classifier.find(texts)


class _Reading:
    """A text as the rules and the classifier read it, and the way back to the original."""

    def __init__(self, original: str) -> None:
        self._normalised = Normalised(original)
        self._plain = WithoutMarkup(self._normalised.text)
        self.text = self._plain.text
        self.paths = find_paths(self.text)

    def in_original(self, spans: Iterable[Span]) -> list[Span]:
        return merge(self._normalised.in_original(piece) for span in spans for piece in self._plain.in_normalised(span))


class Detector:
    """Finds personal data in English text. Cheap to make and safe to share between threads.

    `allow` holds values that are never findings, unless they are never-send. `deny` holds values that always are:
    a PERSON, or the type before a colon, as in "ORGANIZATION:Blue Door".
    """

    def __init__(self, allow: Iterable[str] = (), deny: Iterable[str] = ()) -> None:
        self._allowed = ValueIndex(dict.fromkeys([*_COMPANION, *allow], EntityType.PERSON))
        self._denied = ValueIndex(dict(map(_typed, deny)))

    @classmethod
    def from_env(cls, env: Mapping[str, str]) -> Self:
        """Read both lists from settings whose entries are separated by commas or line breaks."""
        allow, deny = (re.split(r"[,\n]", env.get(name, "")) for name in ("POCKETSOC_PII_ALLOW", "POCKETSOC_PII_DENY"))
        return cls(allow, deny)

    def allows(self, value: str) -> bool:
        """Whether the allow list frees all of this value."""
        plain = Normalised(value).text
        return (0, len(plain)) in _stretches(self._allowed.find(plain)) and not any(self._denied.find(plain))

    def scan(self, text: str) -> list[Span]:
        """Sorted findings that never overlap or split a word, with offsets in `text`."""
        return self.scan_many([text])[0]

    def scan_many(self, texts: Iterable[str]) -> list[list[Span]]:
        """`scan` for each text; quicker than one at a time."""
        readings = [_Reading(text) for text in texts]
        classified = _classify([as_words(reading.text, reading.paths) for reading in readings])
        return [
            reading.in_original(self._findings(reading, guesses))
            for reading, guesses in zip(readings, classified, strict=True)
        ]

    def scan_by_rules(self, text: str) -> list[Span]:
        """`scan` without the classifier: much quicker, and enough for never-send values, but it misses most names."""
        reading = _Reading(text)
        return reading.in_original(self._findings(reading, []))

    def _findings(self, reading: _Reading, guesses: list[Span]) -> list[Span]:
        placeholders = [match.span() for match in PLACEHOLDER.finditer(reading.text)]
        text, paths = blank_placeholders(reading.text), reading.paths
        in_paths = list(names_in_paths(text, paths))
        guesses = _outside(text, guesses, [*placeholders, *technical_parts(text, paths)])
        if in_paths:  # There the classifier is unsure of types, so the word lists name their part.
            people = [guess for guess in guesses if guess.type is EntityType.PERSON]
            guesses = [*people, *_outside(text, guesses, _stretches([*people, *in_paths]))]
        for_rules = Text(text, [*with_exact_edges(text, guesses), *in_paths])
        for_rules.named = guesses = [*for_rules.named, *names.find(for_rules)]
        ruled, harmless = apply_rules(for_rules)
        allowed = _stretches(self._allowed.find(text)) if ruled or guesses else set()
        # A rule's finding is one value, so only the whole of it can be allowed: soc@example.com stays an address.
        found = [span for span in ruled if span.type in NEVER_SEND or (span.start, span.end) not in allowed]
        taken = allowed | _stretches(found)
        # Never-send destroys a value, so a guess needs a cue. Then only a rule that is sure of its type overrules it.
        guesses = _outside(text, (g for g in guesses if g.type not in NEVER_SEND or is_cued(for_rules, g)), harmless)
        secret = _outside(text, filter(_is_never_send, guesses), _stretches(s for s in ruled if s.score > UNSURE))
        found += believed(text, [*secret, *_outside(text, guesses, taken)])
        again = list(recurrences(text, found))
        found += [*filter(_is_never_send, again), *_outside(text, again, taken)]
        return whole_words(text, [*found, *self._denied.find(text)])


def _is_never_send(span: Span) -> bool:
    return span.type in NEVER_SEND


def _stretches(spans: Iterable[Span]) -> set[tuple[int, int]]:
    return {(span.start, span.end) for span in spans}


def _typed(entry: str) -> tuple[str, EntityType]:
    match = _TYPED_ENTRY.fullmatch(entry)
    return (match[2], EntityType(match[1].upper())) if match else (entry, EntityType.PERSON)


def _outside(text: str, spans: Iterable[Span], taken: Collection[tuple[int, int]]) -> list[Span]:
    """What is left of the spans beside the stretches that are taken."""
    if not taken:
        return list(spans)
    free = bytearray(b"\1") * len(text)
    for start, end in taken:
        free[start:end] = bytes(end - start)
    left = []
    for span in spans:
        if 0 not in free[span.start : span.end]:
            left.append(span)
            continue
        for run in re.finditer(b"\1+", free[span.start : span.end]):
            core = _CORE.search(text, span.start + run.start(), span.start + run.end())
            if core and text[core.start() - 1 : core.end()] != "'s":
                left.append(replace(span, start=core.start(), end=core.end()))
    return left
