"""Which format a file is in, and its records."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

from pocketsoc.errors import CommandError
from pocketsoc.library.files.html_pages import read_html
from pocketsoc.library.files.json_values import check_json, read_json, read_json_lines, top_keys
from pocketsoc.library.files.prose import read_prose
from pocketsoc.library.files.records import Record, same_name
from pocketsoc.library.files.tables import read_table

BY_SUFFIX = {
    **dict.fromkeys([".txt", ".text", ".md", ".markdown", ".org", ".rst"], "text"),
    **dict.fromkeys([".json", ".geojson", ".canvas"], "json"),
    **dict.fromkeys([".jsonl", ".ndjson"], "jsonl"),
    **dict.fromkeys([".csv", ".tsv"], "csv"),
    **dict.fromkeys([".html", ".htm", ".xhtml"], "html"),
}
_HTML = re.compile(r"\s*<(?:!doctype html|html)\b", re.IGNORECASE)
_JSON = re.compile(r'\s*(?:\{\s*(?:"|\Z)|\[\s*(?:[\[{"]|\Z))')


def _up_to_content(lines: Iterator[str]) -> list[str]:
    head = []
    for line in lines:
        head.append(line)
        if line.strip():
            break
    return head


def detect(suffix: str, lines: Iterator[str]) -> tuple[str, Iterator[str]]:
    """The format that the file's name gives, failing that its content; and the lines again."""
    kind = BY_SUFFIX.get(suffix.lower())
    if kind and kind != "json":
        return kind, lines
    head = _up_to_content(lines)
    first = head[-1] if head else ""
    if (keys := top_keys(first)) is not None:
        head += (more := _up_to_content(lines))
        is_document = kind and not "".join(more).strip() and not any(same_name(key, "text") for key in keys)
        return "json" if is_document else "jsonl", chain(head, lines)
    if not kind and _JSON.match(first):
        head += lines
        kind = "json" if _is_json("".join(head)) else "text"
    return kind or ("html" if _HTML.match(first) else "text"), chain(head, lines)


def _is_json(source: str) -> bool:
    try:
        return check_json(source) > 0
    except CommandError:
        return False


def read_records(kind: str, lines: Iterator[str], names: Sequence[str]) -> Iterator[Record]:
    """`names` are the keys or columns to read; none means all."""
    if reader := {"json": read_json, "jsonl": read_json_lines, "csv": read_table}.get(kind):
        return reader(lines, names)
    if names:
        raise CommandError("--field needs JSON, JSON Lines or CSV; say which this is with --format")
    return read_html(lines) if kind == "html" else read_prose(lines)
