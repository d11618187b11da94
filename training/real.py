"""Real people's writing with our labels. The labels are in labels/; the text is not in this repository."""

import json
import zlib
from pathlib import Path
from typing import Literal

from training.samples import FOLDER, IGNORE, Part, Sample, from_spans

Split = Literal["train", "tune", "test"]
# Out of 100 texts, by a hash of the id. Lemotif has the larger test share since it measures false alarms.
_TEST_SHARES = {"lemotif": 25, "offmychest": 15}
_TUNE_SHARE = 10
SOURCES = tuple(_TEST_SHARES)


def split_of(source: str, text_id: str) -> Split:
    place = zlib.crc32(text_id.encode()) % 100 - _TEST_SHARES[source]
    return "test" if place < 0 else "tune" if place < _TUNE_SHARE else "train"


def read_real(public: Path, source: str, split: Split, labels: Path = FOLDER / "labels") -> list[Sample]:
    """A line of labels is a text's id, the CRC-32 of its UTF-8 in hex, and any spans as `START-END:TYPE`."""
    path = public / f"{source}.unlabelled.jsonl"
    texts = _texts(path)
    samples = []
    for line in (labels / f"{source}.txt").read_text(encoding="utf-8").splitlines():
        text_id, checksum, *spans = line.split()
        text = texts.get(text_id, "")
        if zlib.crc32(text.encode()) != int(checksum, 16):
            raise ValueError(f"{path.name}: {text_id} is missing, or is not the text that was labelled")
        if split_of(source, text_id) == split:
            samples.append(from_spans(text, map(_span, spans)))
    return samples


def read_unlabelled(public: Path, source: str, split: Split, labels: Path = FOLDER / "labels") -> list[Sample]:
    """The texts of a split that we did not label, in which no word counts either way."""
    labelled = {line.split()[0] for line in (labels / f"{source}.txt").read_text(encoding="utf-8").splitlines()}
    return [
        Sample((Part(text, IGNORE),))
        for text_id, text in _texts(public / f"{source}.unlabelled.jsonl").items()
        if text_id not in labelled and split_of(source, text_id) == split
    ]


def _texts(path: Path) -> dict[str, str]:
    with path.open(encoding="utf-8") as lines:
        return {record["id"]: record["text"] for record in map(json.loads, filter(str.strip, lines))}


def _span(field: str) -> tuple[int, int, str]:
    start, end, label = field.replace("-", ":").split(":")
    return int(start), int(end), label
