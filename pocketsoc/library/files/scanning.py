"""Run the detector over a file of any size, a batch of records at a time."""

import argparse
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from pocketsoc.errors import CommandError
from pocketsoc.library.files.decoding import decode_lines, open_bytes
from pocketsoc.library.files.json_lines import is_json_object, read_json_lines
from pocketsoc.library.files.prose import STRETCH, read_prose
from pocketsoc.library.files.records import Field, Record
from pocketsoc.library.files.tables import read_table
from shared.pii.detector import Detector
from shared.pii.spans import Span

Scanned = tuple[Record, list[list[Span]]]

_FORMATS = {".txt": "text", ".md": "text", ".jsonl": "jsonl", ".ndjson": "jsonl", ".csv": "csv", ".tsv": "csv"}
_BATCH_RECORDS = 512
_SHORT_VALUE = 60
_SAYS_NOTHING = {"", "id", "text"}


def _sniff(lines: Iterator[str]) -> tuple[str, Iterator[str]]:
    head = []
    for line in lines:
        head.append(line)
        if line.strip():
            break
    return "jsonl" if head and is_json_object(head[-1]) else "text", chain(head, lines)


def _batches(records: Iterable[Record]) -> Iterator[list[Record]]:
    batch: list[Record] = []
    length = 0
    for record in records:
        batch.append(record)
        length += sum(len(field.text) for field in record.fields)
        if length >= STRETCH // 2 or len(batch) >= _BATCH_RECORDS:
            yield batch
            batch, length = [], 0
    if batch:
        yield batch


def _cue(field: Field) -> str:
    """A short value has no sentence round it, so its heading stands in: "date of birth: ", "password: "."""
    words = re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", field.name[:_SHORT_VALUE]).lower()
    return f"{words}: " if len(field.text) <= _SHORT_VALUE and words not in _SAYS_NOTHING else ""


def _scan(batch: list[Record], detector: Detector) -> Iterator[Scanned]:
    fields = [field for record in batch for field in record.fields]
    cues = [_cue(field) for field in fields]
    found = detector.scan_many(cue + field.text for cue, field in zip(cues, fields, strict=True))
    spans = (
        [replace(s, start=max(s.start - len(cue), 0), end=s.end - len(cue)) for s in each if s.end > len(cue)]
        for cue, each in zip(cues, found, strict=True)
    )
    for record in batch:
        yield record, [next(spans) for _ in record.fields]


def _with_progress(batches: Iterator[list[Record]], stream: BinaryIO) -> Iterator[list[Record]]:
    size = os.fstat(stream.fileno()).st_size if sys.stderr.isatty() and stream.seekable() else 0
    if size < STRETCH:
        yield from batches
        return
    from tqdm import tqdm

    with tqdm(total=size, unit="B", unit_scale=True, leave=False, mininterval=0, miniters=0) as bar:
        for batch in batches:
            yield batch
            bar.update(stream.tell() - bar.n)


@contextmanager
def scan_file(args: argparse.Namespace, json_keys: Sequence[str] = ()) -> Iterator[tuple[str, Iterator[Scanned]]]:
    """The file's format, and its records with the findings in each field. `json_keys` applies if --field is absent."""
    with open_bytes(args.file) as stream:
        lines = decode_lines(stream, args.encoding)
        kind = args.format or _FORMATS.get(Path(args.file).suffix.lower())
        if not kind:
            kind, lines = _sniff(lines)
        if kind == "jsonl":
            records = read_json_lines(lines, args.field or json_keys)
        elif kind == "csv":
            records = read_table(lines, args.field)
        elif args.field:
            raise CommandError("--field needs JSON Lines or CSV; say which this is with --format")
        else:
            records = read_prose(lines)
        detector = Detector.from_env(os.environ)
        batches = _with_progress(_batches(records), stream)
        yield kind, chain.from_iterable(_scan(batch, detector) for batch in batches)
