"""Run the detector over files of any size, a batch of records at a time."""

import argparse
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from pocketsoc.library.files.decoding import Encoding, decode_lines, open_bytes
from pocketsoc.library.files.field_findings import find_in_fields
from pocketsoc.library.files.formats import detect, read_records
from pocketsoc.library.files.known_values import KnownValues
from pocketsoc.library.files.prose import STRETCH
from pocketsoc.library.files.records import Record
from shared.pii.detector import Detector
from shared.pii.spans import Span

Scanned = tuple[Record, list[list[Span]]]

ROW_FORMATS = {"jsonl", "csv"}
_BATCH_RECORDS = 2048


@dataclass(frozen=True)
class ScannedFile:
    """`records` pairs each record with the findings in each of its fields, and can be read once."""

    kind: str
    encoding: Encoding
    records: Iterator[Scanned]


def _batches(records: Iterable[Record]) -> Iterator[list[Record]]:
    batch: list[Record] = []
    length = 0
    for record in records:
        batch.append(record)
        length += len(record.source)
        if length >= STRETCH // 2 or len(batch) >= _BATCH_RECORDS:
            yield batch
            batch, length = [], 0
    if batch:
        yield batch


def _with_progress(batches: Iterator[list[Record]], stream: BinaryIO) -> Iterator[list[Record]]:
    size = os.fstat(stream.fileno()).st_size if sys.stderr.isatty() and stream.seekable() else 0
    if size < STRETCH:
        yield from batches
        return
    from tqdm import tqdm

    with tqdm(total=size, unit="B", unit_scale=True, leave=False, mininterval=0, miniters=0) as bar:
        for batch in batches:
            yield batch
            bar.update(min(sum(len(record.source) for record in batch), size - bar.n))


class FileScanner:
    """For one run of a command. `json_keys` are the keys of JSON Lines to read if --field names none."""

    def __init__(self, args: argparse.Namespace, json_keys: Sequence[str] = ()) -> None:
        self._args, self._json_keys = args, json_keys
        self.detector = Detector.from_env(os.environ)
        self.known = KnownValues()

    @contextmanager
    def scan(self, path: str, *, again_as: str | None = None) -> Iterator[ScannedFile]:
        """With `again_as`, a format, it looks only for the values that this run has already found."""
        with open_bytes(path) as stream:
            encoding = Encoding()
            lines = decode_lines(stream, self._args.encoding, encoding)
            given = again_as or self._args.format
            kind, lines = (given, lines) if given else detect(Path(path).suffix, lines)
            records = read_records(kind, lines, self._args.field or (self._json_keys if kind == "jsonl" else ()))
            batches = _with_progress(_batches(records), stream)
            scanned = (self._known_in(batch) if again_as else self._scan(batch, kind) for batch in batches)
            yield ScannedFile(kind, encoding, chain.from_iterable(scanned))

    def _known_in(self, batch: list[Record]) -> Iterator[Scanned]:
        return ((record, [self.known.added_to(field.text, []) for field in record.fields]) for record in batch)

    def _scan(self, batch: list[Record], kind: str) -> Iterator[Scanned]:
        fields = [field for record in batch for field in record.fields]
        found = find_in_fields(fields, self.detector)
        for field, spans in zip(fields, found, strict=True):
            self.known.learn(field.text, spans)
        # Rows may be different people's, so a program that labels them gets each row's own findings.
        if not (kind in ROW_FORMATS and self._json_keys):
            found = [self.known.added_to(field.text, spans) for field, spans in zip(fields, found, strict=True)]
        each = iter(found)
        for record in batch:
            yield record, [next(each) for _ in record.fields]
