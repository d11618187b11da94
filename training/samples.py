"""Labelled text, read from inline markup or from JSON lines."""

import json
import re
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from shared.pii.spans import EntityType

FOLDER = Path(__file__).parent
OUTSIDE = "O"
IGNORE = "IGNORE"
LABELS = [OUTSIDE, *(kind.value for kind in EntityType)]
TWEET_SETS = ("wnut17", "btc", "tweebank")
_MARKUP = re.compile(r"\{([A-Z_]+)\|([^{}]+)\}")


class Part(NamedTuple):
    text: str
    label: str = OUTSIDE


@dataclass(frozen=True)
class Sample:
    parts: tuple[Part, ...]
    unlabelled: frozenset[str] = frozenset()
    """Types that the source never labels, so that a word marked as outside may yet be one."""

    @property
    def text(self) -> str:
        return "".join(part.text for part in self.parts)

    @property
    def spans(self) -> list[tuple[int, int, str]]:
        ends = accumulate(len(part.text) for part in self.parts)
        return [
            (end - len(part.text), end, part.label)
            for part, end in zip(self.parts, ends, strict=True)
            if part.label != OUTSIDE
        ]

    @property
    def has_entity(self) -> bool:
        return any(part.label not in (OUTSIDE, IGNORE) for part in self.parts)

    @property
    def held_out(self) -> bool:
        """One text in ten is kept for validation. Going by a hash keeps that choice as texts come and go."""
        return zlib.crc32(self.text.encode()) % 10 == 0


def parse_markup(line: str) -> Sample:
    """Read a line such as `Told {PERSON|Ines} today.`"""
    fields = _MARKUP.split(line)
    parts = [Part(fields[0])]
    for label, text, after in zip(fields[1::3], fields[2::3], fields[3::3], strict=True):
        if label not in (*LABELS, IGNORE):
            raise ValueError(f"unknown type {label}")
        parts += [Part(text, label), Part(after)]
    if any(brace in part.text for part in parts for brace in "{}"):
        raise ValueError("a brace outside {TYPE|text}")
    return Sample(tuple(part for part in parts if part.text))


def read_markup(path: Path) -> list[Sample]:
    r"""One sample a line, in which `\n` stands for a line break."""
    samples = []
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), start=1):
        try:
            if line.strip():
                samples.append(parse_markup(line.replace("\\n", "\n")))
        except ValueError as error:
            raise ValueError(f"{path.name}, line {number}: {error}") from error
    return samples


def read_journal(pattern: str = "*") -> list[Sample]:
    return [sample for path in sorted(FOLDER.glob(f"journal/{pattern}.txt")) for sample in read_markup(path)]


def read_jsonl(path: Path) -> list[Sample]:
    """One `{"text", "spans": [{"start", "end", "type"}]}` a line."""
    with path.open(encoding="utf-8") as lines:
        return [
            from_spans(record["text"], ((span["start"], span["end"], span["type"]) for span in record["spans"]))
            for record in map(json.loads, filter(str.strip, lines))
        ]


def from_spans(text: str, spans: Iterable[tuple[int, int, str]]) -> Sample:
    position, parts = 0, []
    for start, end, label in sorted(spans):
        parts += [Part(text[position:start]), Part(text[max(position, start) : end], label)]
        position = max(position, end)
    return Sample(tuple(part for part in [*parts, Part(text[position:])] if part.text))
