"""A scan's findings, for a program or for a person."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator

from pocketsoc.errors import CommandError
from pocketsoc.library.files.output import harmless
from pocketsoc.library.files.prose import LINE_END
from pocketsoc.library.files.scanning import Scanned
from shared.pii.spans import NEVER_SEND, Span

_CONTEXT = 30
_RED, _YELLOW, _PLAIN = "\x1b[1;97;41m", "\x1b[30;43m", "\x1b[0m"


def _as_json(span: Span, offset: int = 0) -> dict[str, object]:
    return {"start": span.start + offset, "end": span.end + offset, "type": span.type}


def _prose_json(scanned: Iterable[Scanned]) -> Iterator[str]:
    # Held back to the end, so that a refusal leaves no half of a line.
    spans: list[str] = []
    offset = 0
    for record, (found,) in scanned:
        spans += (json.dumps(_as_json(span, offset)) for span in found)
        offset += len(record.fields[0].text)
    yield f'{{"spans": [{", ".join(spans)}]}}\n'


def _line_json(scanned: Iterable[Scanned]) -> Iterator[str]:
    for record, found in scanned:
        if len(found) > 1:
            raise CommandError(f"line {record.line}: --json gives offsets in one string, but the field holds several")
        yield json.dumps({"spans": [_as_json(span) for spans in found for span in spans]}) + "\n"


def _table_json(scanned: Iterable[Scanned]) -> Iterator[str]:
    for record, found in scanned:
        cells = zip(record.fields, found, strict=True)
        spans = [_as_json(span) | {"column": field.column} for field, each in cells for span in each]
        if spans or record.is_data:
            yield json.dumps({"spans": spans, "line": record.line}) + "\n"


def as_json(kind: str, scanned: Iterable[Scanned]) -> Iterator[str]:
    return {"text": _prose_json, "jsonl": _line_json, "csv": _table_json}[kind](scanned)


def _in_context(text: str, span: Span, *, colour: bool) -> str:
    before = LINE_END.split(text[max(span.start - _CONTEXT, 0) : span.start])[-1].lstrip()
    after = LINE_END.split(text[span.end : span.end + _CONTEXT])[0].rstrip()
    opening, closing = (_RED if span.type in NEVER_SEND else _YELLOW, _PLAIN) if colour else ("«", "»")
    return f"{harmless(before)}{opening}{harmless(' '.join(span.excerpt(text).split()))}{closing}{harmless(after)}"


def as_listing(kind: str, scanned: Iterable[Scanned], *, colour: bool) -> Iterator[str]:
    """A line for each finding, marked among the words round it, then the count of each type."""
    counts: Counter[str] = Counter()
    for record, found in scanned:
        for field, spans in zip(record.fields, found, strict=True):
            line, position = record.line, 0
            for span in spans:
                if kind != "jsonl":
                    line += len(LINE_END.findall(field.text, position, span.start))
                position = span.start
                counts[span.type] += 1
                yield f"{line:>5}  {span.type:<13}  {_in_context(field.text, span, colour=colour)}\n"
    tally = ", ".join(f"{count} {name}" for name, count in counts.most_common())
    yield f"Found {tally}.\n" if counts else "Found nothing.\n"
