"""A scan's findings, for a program or for a person."""

import json
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator

from pocketsoc.errors import CommandError
from pocketsoc.library.files.output import harmless
from pocketsoc.library.files.prose import LINE_END
from pocketsoc.library.files.records import Field, Role
from pocketsoc.library.files.scanning import Scanned, ScannedFile
from shared.pii.spans import NEVER_SEND, Span

_CONTEXT = 30
_RED, _YELLOW, _PLAIN = "\x1b[1;97;41m", "\x1b[30;43m", "\x1b[0m"


def _as_json(span: Span, offset: int = 0) -> dict[str, object]:
    return {"start": span.start + offset, "end": span.end + offset, "type": span.type}


def _in_source(field: Field, span: Span) -> Span:
    stretches = field.locate(span.start, span.end)
    return Span(stretches[0][0], stretches[-1][1], span.type)


def _document_json(scanned: Iterable[Scanned]) -> Iterator[dict[str, object]]:
    spans: list[dict[str, object]] = []
    offset = 0
    for record, found in scanned:
        pairs = zip(record.fields, found, strict=True)
        spans += (_as_json(span, offset) for span in sorted(_in_source(f, s) for f, each in pairs for s in each))
        offset += len(record.source)
    yield {"spans": spans}


def _line_json(scanned: Iterable[Scanned]) -> Iterator[dict[str, object]]:
    for record, found in scanned:
        values = [spans for field, spans in zip(record.fields, found, strict=True) if field.role is not Role.LABEL]
        if len(values) > 1:
            raise CommandError(f"line {record.line}: --json gives offsets in one string, but the field holds several")
        if record.is_data:
            yield {"spans": [_as_json(span) for spans in values for span in spans]}


def _table_json(scanned: Iterable[Scanned]) -> Iterator[dict[str, object]]:
    for record, found in scanned:
        cells = zip(record.fields, found, strict=True)
        spans = [_as_json(span) | {"column": field.column} for field, each in cells for span in each]
        if spans or record.is_data:
            yield {"spans": spans, "line": record.line}


def as_json(scanned: ScannedFile, file: str | None = None) -> Iterator[str]:
    """`file` is added to each line when several files are scanned."""
    for line in {"jsonl": _line_json, "csv": _table_json}.get(scanned.kind, _document_json)(scanned.records):
        yield json.dumps(line | ({"file": file} if file else {})) + "\n"


def _in_context(text: str, span: Span, *, colour: bool) -> str:
    before = LINE_END.split(text[max(span.start - _CONTEXT, 0) : span.start])[-1].lstrip()
    after = LINE_END.split(text[span.end : span.end + _CONTEXT])[0].rstrip()
    opening, closing = (_RED if span.type in NEVER_SEND else _YELLOW, _PLAIN) if colour else ("«", "»")
    return f"{harmless(before)}{opening}{harmless(' '.join(span.excerpt(text).split()))}{closing}{harmless(after)}"


def as_listing(scanned: ScannedFile, counts: Counter[str], *, colour: bool) -> Iterator[str]:
    """A line for each finding, marked among the words round it. Each is added to `counts`."""
    for record, found in scanned.records:
        findings = [(field, span) for field, spans in zip(record.fields, found, strict=True) for span in spans]
        line_ends = [match.end() for match in LINE_END.finditer(record.source)] if findings else []
        for field, span in findings:
            line = record.line + bisect_right(line_ends, _in_source(field, span).start)
            counts[span.type] += 1
            yield f"{line:>5}  {span.type:<13}  {_in_context(field.text, span, colour=colour)}\n"


def as_total(counts: Counter[str]) -> str:
    tally = ", ".join(f"{count} {name}" for name, count in counts.most_common())
    return f"Found {tally}.\n" if counts else "Found nothing.\n"
