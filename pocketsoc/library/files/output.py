"""Where a command's result goes."""

import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from pocketsoc.errors import CommandError

_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")


def _encode(text: str) -> bytes:
    # A JSON escape or a file name may hold a lone surrogate.
    return text.encode("utf-8", "backslashreplace")


def harmless(text: str) -> str:
    """The text without characters that a terminal would obey."""
    return _CONTROL.sub("\ufffd", text)


def write_out(text: str) -> None:
    """Write UTF-8 whatever the locale, with line ends as they are."""
    if sys.stdout.isatty() and sys.stderr.isatty():
        sys.stderr.write("\r\x1b[K")  # the progress bar shares the line
        sys.stderr.flush()
    sys.stdout.buffer.write(_encode(text))
    if sys.stdout.isatty():
        sys.stdout.buffer.flush()


@contextmanager
def whole_binary_file(path: Path) -> Iterator[BinaryIO]:
    """A file that appears only once all of it is written."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".pocketsoc-") as folder:
            draft = Path(folder, "draft")
            with draft.open("wb") as file:
                yield file
            draft.replace(path)
    except OSError as error:
        raise CommandError(f"cannot write {path}: {error.strerror}") from None


@contextmanager
def whole_file(path: Path) -> Iterator[Callable[[str], object]]:
    """A writer of UTF-8 to a file that appears only once all of it is written."""
    with whole_binary_file(path) as file:
        yield lambda text: file.write(_encode(text))
