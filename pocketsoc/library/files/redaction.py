"""Placeholders for a run's files, written over the findings and nothing else."""

import codecs
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from pocketsoc.library.files.output import harmless, whole_binary_file, write_out
from pocketsoc.library.files.records import Edit, Field
from pocketsoc.library.files.scanning import ScannedFile
from shared.pii.normalise import Normalised, fold
from shared.pii.spans import NEVER_SEND, Span, replace_spans
from shared.pii.values import PLACEHOLDER

_MARK = "\ufeff"


class Redactor:
    """Gives one value one placeholder throughout. A never-send value gets none: it is only [removed]."""

    def __init__(self) -> None:
        self._placeholders: dict[str, str] = {}
        self._counts: Counter[str] = Counter()
        self._in_the_source: set[str] = set()

    def redact(self, text: str, spans: list[Span]) -> str:
        return replace_spans(text, spans, lambda span: self._placeholder(text, span))

    def redact_file(self, scanned: ScannedFile) -> Iterator[str]:
        for record, found in scanned.records:
            self._in_the_source.update(PLACEHOLDER.findall(record.source))
            pairs = zip(record.fields, found, strict=True)
            yield record.edited([edit for field, spans in pairs for span in spans for edit in self._edits(field, span)])

    def _edits(self, field: Field, span: Span) -> Iterator[Edit]:
        """Where tags divide a value, its placeholder stands for the first part and the others go."""
        placeholder = self._placeholder(field.text, span)
        for start, end in field.locate(span.start, span.end):
            yield Edit(start, end, field.quote + placeholder + field.quote)
            placeholder = ""

    def _placeholder(self, text: str, span: Span) -> str:
        if span.type in NEVER_SEND:
            return "[removed]"
        value = fold(Normalised(span.excerpt(text)).text)
        while value not in self._placeholders:
            self._counts[span.type] += 1
            if (placeholder := f"[{span.type}_{self._counts[span.type]}]") not in self._in_the_source:
                self._placeholders[value] = placeholder
        return self._placeholders[value]


def write_redacted(scanned: ScannedFile, redactor: Redactor, path: Path) -> None:
    """In the encoding that the file came in, with its byte-order mark."""
    encoders: dict[str, codecs.IncrementalEncoder] = {}
    with whole_binary_file(path) as file:
        for number, text in enumerate(redactor.redact_file(scanned)):
            if (name := scanned.encoding.name) not in encoders:
                encoders[name] = codecs.getincrementalencoder(name)()
            file.write(encoders[name].encode(_MARK * (number == 0 and scanned.encoding.has_mark) + text))


def print_redacted(scanned: ScannedFile, redactor: Redactor) -> None:
    """As UTF-8, so only a UTF-8 file's byte-order mark stays."""
    on_screen = sys.stdout.isatty()
    for number, text in enumerate(redactor.redact_file(scanned)):
        is_marked = number == 0 and scanned.encoding.has_mark and scanned.encoding.name == "utf-8"
        write_out(harmless(text) if on_screen else _MARK * is_marked + text)
