"""The files that a command line names, and the account of those that were skipped."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pocketsoc.errors import CommandError
from pocketsoc.library.files.formats import BY_SUFFIX
from pocketsoc.library.files.output import harmless


class Input(NamedTuple):
    """`relative` is its place under an output folder. `is_named` is false for a file found in a folder."""

    path: Path
    relative: Path
    is_named: bool
    skipped_because: str | None = None


def is_one_file(names: Sequence[str]) -> bool:
    return len(names) == 1 and (names[0] == "-" or not Path(names[0]).is_dir())


def _reason_to_skip(path: Path, output: Path | None, *, any_suffix: bool) -> str | None:
    if path.is_symlink():
        return "it is a symbolic link"
    if path.name.startswith("."):
        return "it is hidden"
    if path.is_dir():
        if output and path.resolve() == output.resolve():
            return "it is the output folder"
        return None if os.access(path, os.R_OK | os.X_OK) else "permission denied"
    if not path.is_file():
        return "it is not a regular file"
    is_known = any_suffix or not path.suffix or path.suffix.lower() in BY_SUFFIX
    return None if is_known else f"{path.suffix} is not a format that is read"


def _walk(folder: Path, output: Path | None, *, any_suffix: bool) -> Iterator[tuple[Path, str | None]]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise CommandError(f"cannot read {folder}: {error.strerror}") from None
    for path in paths:
        reason = _reason_to_skip(path, output, any_suffix=any_suffix)
        if path.is_dir() and not reason:
            yield from _walk(path, output, any_suffix=any_suffix)
        else:
            yield path, reason


def list_inputs(names: Sequence[str], output: Path | None = None, *, any_suffix: bool = False) -> list[Input]:
    """Each file once, in order. Places are relative to the deepest folder that holds everything named."""
    if "-" in names:
        raise CommandError("standard input cannot be read together with files, or written into a folder")
    paths = [Path(name) for name in names]
    root = os.path.commonpath([os.path.abspath(path if path.is_dir() else path.parent) for path in paths])  # noqa: PTH100
    inputs: dict[Path, Input] = {}
    for named in paths:
        for path, reason in _walk(named, output, any_suffix=any_suffix) if named.is_dir() else [(named, None)]:
            relative = Path(os.path.relpath(path, root))
            inputs.setdefault(relative, Input(path, relative, path is named, reason))
    return list(inputs.values())


def for_each(inputs: Sequence[Input], action: Callable[[Input], None]) -> int:
    """Go on past a file that cannot be read. The exit status is 2 if it was named, or if no file could be read."""
    done = status = 0
    for each in inputs:
        reason = each.skipped_because
        if not reason:
            try:
                action(each)
                done += 1
                continue
            except CommandError as error:
                reason, status = str(error), 2 if each.is_named else status
        print(harmless(f"Skipped {each.path}: {reason}"), file=sys.stderr)
    if not done:
        raise CommandError("found no file that can be read")
    print(f"Read {done} file{'s' * (done != 1)}, skipped {len(inputs) - done}.", file=sys.stderr)
    return status
