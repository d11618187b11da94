"""JSON and JSON Lines, read in place, so that all but the findings is written back as it was."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from pocketsoc.errors import CommandError
from pocketsoc.library.files.prose import LINE_END
from pocketsoc.library.files.records import Field, Locator, Record, Role, same_name, starting_at
from shared.pii.rewritten import Rewritten

_TOKEN = re.compile(
    r'(?P<string>"(?:[^"\\]++|\\.)*+")(?P<colon>\s*+:)?|(?P<number>-?\d[\d.eE+-]*+)|[{}\[\]]', re.DOTALL
)
_ESCAPE = re.compile(r"\\u[dD][89abAB]..\\u[dD][c-fC-F]..|\\u....|\\.")
# Files joined end to end have a byte-order mark in the middle, and DOS tools leave Ctrl-Z at the end.
_BLANK = re.compile(r"[\s\ufeff\x1a]*")
_DECODER = json.JSONDecoder(strict=False)
# Checks the syntax without building the document.
_CHECKER = json.JSONDecoder(strict=False, object_pairs_hook=len, parse_int=len, parse_float=len)


def top_keys(line: str) -> list[str] | None:
    """The keys of the object that is this line, if it is one."""
    try:
        value = _DECODER.decode(line.strip().strip("\ufeff\x1a"))
    except (ValueError, RecursionError):
        return None
    return list(value) if isinstance(value, dict) else None


def end_of_value(source: str, start: int) -> int | None:
    """Where the JSON value that starts here ends, if one does."""
    try:
        return _CHECKER.raw_decode(source, start)[1]
    except (ValueError, RecursionError):
        return None


def _after_blanks(source: str, start: int) -> int:
    blanks = _BLANK.match(source, start)
    return blanks.end() if blanks else start


def check_json(source: str, first_line: int = 1, advice: str = "--format text reads it as plain text") -> int:
    """How many values stand in the source, one after another."""
    position = count = 0
    try:
        while (position := _after_blanks(source, position)) < len(source):
            position, count = _CHECKER.raw_decode(source, position)[1], count + 1
    except json.JSONDecodeError as error:
        line = first_line + min(error.lineno - 1, source.rstrip().count("\n"))
        cause = f"{error.msg.removesuffix(' at')} at column {error.colno}"
        raise CommandError(f"line {line}: not JSON ({cause}); {advice}") from None
    except RecursionError:
        raise CommandError(f"line {first_line}: the JSON is nested too deeply") from None
    return count


def _unescaped(literal: str) -> Rewritten:
    text, position = Rewritten(literal), 1
    for escape in _ESCAPE.finditer(literal):
        text.copy(position, escape.start())
        text.put(_DECODER.decode(f'"{escape[0]}"'), *escape.span())
        position = escape.end()
    text.copy(position, len(literal) - 1)
    return text


def _in_string(literal: str, offset: int) -> Locator:
    if "\\" not in literal:
        return starting_at(offset + 1)
    text = cache(partial(_unescaped, literal))
    return lambda start, end: [(offset + first, offset + last) for first, last in text().sources(start, end)]


@dataclass(frozen=True)
class _Place:
    """The keys round a value, and whether --field chose one of them."""

    name: str = ""
    parent: str = ""
    chosen: bool = True


def _tokens(source: str, names: Sequence[str], *, any_depth: bool) -> Iterator[tuple[re.Match[str], _Place]]:
    """Each string, number and key to read, in JSON that has been checked."""
    place, outer = _Place(chosen=not names), list[_Place]()
    for token in _TOKEN.finditer(source):
        if token["colon"]:
            key, around = _DECODER.decode(token["string"]), outer[-1]
            is_named = (any_depth or len(outer) == 1) and any(same_name(key, name) for name in names)
            place = _Place(key, around.name, around.chosen or is_named)
            if around.chosen:
                yield token, around
        elif token[0] in "{[":
            outer.append(place)
        elif token[0] in "}]":
            place = outer.pop()
        elif place.chosen:
            yield token, place


def _field(token: re.Match[str], place: _Place, shift: int) -> Field:
    offset = token.start() + shift
    if token["number"]:
        return Field(token[0], starting_at(offset), place.name, place.parent, role=Role.NUMBER, quote='"')
    text, locate = _DECODER.decode(token["string"]), _in_string(token["string"], offset)
    return Field(text, locate, role=Role.LABEL) if token["colon"] else Field(text, locate, place.name, place.parent)


def _opened(field: Field) -> list[Field]:
    """A string that is itself JSON, such as Day One's rich text or a tool's arguments, is read as JSON."""
    if not field.text.startswith(("{", "[{")) or end_of_value(field.text, 0) != len(field.text):
        return [field]

    def through(inner: Locator) -> Locator:
        return lambda start, end: [part for stretch in inner(start, end) for part in field.locate(*stretch)]

    return [
        replace(each, locate=through(each.locate), quote=json.dumps(each.quote)[1:-1])
        for each in json_fields(field.text)
    ]


def json_fields(source: str, names: Sequence[str] = (), offset: int = 0) -> list[Field]:
    """What lies under these top-level keys, or all of it, in checked JSON that starts at `offset` in its record."""
    fields = [_field(token, place, offset) for token, place in _tokens(source, names, any_depth=False)]
    return fields if names else [each for field in fields for each in _opened(field)]


def read_json(lines: Iterable[str], names: Sequence[str]) -> Iterator[Record]:
    """A record for each value under these keys, at any depth, or for each value and key if none is named."""
    source = "".join(lines)
    check_json(source)
    for name in names:
        if next(_tokens(source, [name], any_depth=True), None) is None:
            raise CommandError(f'found no value under a key "{name}"; check --field')
    line, position = 1, 0
    for token, place in _tokens(source, names, any_depth=True):
        yield Record(line, source[position : token.end()], _opened(_field(token, place, -position)))
        line += len(LINE_END.findall(source, position, token.end()))
        position = token.end()
    yield Record(line, source[position:])


def read_json_lines(lines: Iterable[str], names: Sequence[str]) -> Iterator[Record]:
    """The values under these top-level keys, or under all keys if none is named."""
    for number, line in enumerate(lines, start=1):
        if not check_json(line, number, "each line must hold one whole object"):
            yield Record(number, line, is_data=False)
            continue
        if (keys := top_keys(line)) is None:
            raise CommandError(f'line {number}: expected an object such as {{"text": "..."}}')
        for name in names:
            if not any(same_name(key, name) for key in keys):
                raise CommandError(f'line {number}: the object has no "{name}"; name the right key with --field')
        yield Record(number, line, json_fields(line, names))
