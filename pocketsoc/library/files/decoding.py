"""From a file's bytes to its lines of text, whatever saved it."""

import codecs
import io
import re
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, cast

from pocketsoc.errors import CommandError

# UTF-32's mark starts like UTF-16's, so it goes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a ZIP archive, such as a Word or Excel file",
    b"\xd0\xcf\x11\xe0": "a Word or Excel file",
    b"%PDF-": "a PDF",
    b"{\\rtf": "rich text (RTF)",
    b"\x1f\x8b": "compressed with gzip",
}
_UNDECODED = re.compile("[\udc00-\udcff]")


@dataclass
class Encoding:
    """How a file was saved, as far as it has been read: a code page shows only at the first line that is not ASCII."""

    name: str = "utf-8"
    has_mark: bool = False


def _keep_bytes(error: UnicodeError) -> tuple[str, int]:
    """Like surrogateescape, for any encoding: the fault is reported later, when its line is known."""
    fault = cast("UnicodeDecodeError", error)
    return "".join(chr(0xDC00 + byte) for byte in fault.object[fault.start : fault.end]), fault.end


codecs.register_error("keep-bytes", _keep_bytes)


def open_bytes(path: str) -> AbstractContextManager[BinaryIO]:
    """The file, or standard input for "-"."""
    if path == "-":
        return nullcontext(sys.stdin.buffer)
    try:
        return Path(path).open("rb")
    except OSError as error:
        raise CommandError(f"cannot read {path}: {error.strerror}") from None


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # English in UTF-16 has a zero in every other byte.
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes):
            return encoding
    return None


def _open_text(stream: BinaryIO, encoding: str | None) -> tuple[io.TextIOWrapper, bool]:
    """The stream as text, and whether its encoding is only a guess."""
    head = stream.peek(512)[:512] if isinstance(stream, io.BufferedReader) else _read_and_rewind(stream)
    for signature, kind in _NOT_TEXT.items():
        if head.startswith(signature):
            raise CommandError(f"line 1: the file is {kind}; save it as plain text or CSV")
    known = encoding or _marked_encoding(head)
    try:
        return io.TextIOWrapper(stream, known or "utf-8", "keep-bytes", newline=""), known is None
    except LookupError:
        raise CommandError(f"there is no text encoding called {encoding}") from None


def _read_and_rewind(stream: BinaryIO) -> bytes:
    head = stream.read(512)
    stream.seek(-len(head), io.SEEK_CUR)
    return head


def _decode_unmarked(line: str, number: int, earlier: str | None) -> tuple[str, str]:
    """A line that is not ASCII, read as UTF-8 so far, and its encoding. One file has one encoding."""
    holds_utf8 = not _UNDECODED.sub("", line).isascii()
    encoding = earlier or ("utf-8" if holds_utf8 else "cp1252")
    if encoding == "utf-8":
        return line, encoding
    if holds_utf8:
        raise CommandError(f"line {number}: UTF-8, though an earlier line is not; name the encoding with --encoding")
    if not earlier:
        print(f"line {number} is not UTF-8, so reading Windows-1252; --encoding names another", file=sys.stderr)
    return line.encode("utf-8", "surrogateescape").decode(encoding, "keep-bytes"), encoding


def decode_lines(stream: BinaryIO, encoding: str | None = None, found: Encoding | None = None) -> Iterator[str]:
    """Each line with its own line end and no byte-order mark. Unmarked text is UTF-8, failing that Windows-1252."""
    text, guessing = _open_text(stream, encoding)
    guess, found = None, found or Encoding()
    try:
        for number, line in enumerate(iter(text.readline, ""), start=1):
            if guessing and not line.isascii():
                line, guess = _decode_unmarked(line, number, guess)
            if "\0" in line:
                raise CommandError(
                    f"line {number}: a zero byte, so this is not text, or --encoding must name its encoding"
                )
            if _UNDECODED.search(line):
                raise CommandError(
                    f"line {number}: not valid {guess or text.encoding}; name the encoding with --encoding"
                )
            found.name = guess or text.encoding
            found.has_mark |= number == 1 and line.startswith("\ufeff")
            yield line.removeprefix("\ufeff") if number == 1 else line
    except UnicodeError:
        raise CommandError(f"line 1: not valid {text.encoding}; name the encoding with --encoding") from None
    finally:
        if not stream.closed:
            text.detach()  # the stream is the caller's to close


def read_text(path: str, encoding: str | None = None) -> str:
    """The whole of a small file."""
    with open_bytes(path) as stream:
        return "".join(decode_lines(stream, encoding))
