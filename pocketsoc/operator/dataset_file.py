"""A JSON Lines file, and beside it a manifest that says what it may be used for."""

import argparse
import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, datetime
from pathlib import Path

from pocketsoc.errors import CommandError
from pocketsoc.library.files.output import whole_file

FORMAT = 1


def positive(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError("it must be a whole number, 1 or more")
    return int(text)


def check_writable(path: Path) -> None:
    """Before any work is done or paid for."""
    if path.is_dir() or not path.parent.is_dir():
        raise CommandError(f"cannot write {path}: it must be a file in a folder that exists")


def write_dataset(
    path: Path, lines: Iterable[object], describe: Callable[[], Mapping[str, object]]
) -> tuple[int, Path]:
    """How many lines there were, and where the manifest is. `describe` is asked after the last line."""
    check_writable(path)
    digest, count = hashlib.sha256(), 0
    manifest_path = path.with_name(f"{path.name.removesuffix('.jsonl')}.manifest.json")
    with whole_file(manifest_path) as write_manifest, whole_file(path) as write:
        for line in lines:
            text = json.dumps(line) + "\n"  # ASCII, so that no reader finds a line break inside a text.
            write(text)
            digest.update(text.encode())
            count += 1
        about_the_file = {"file": path.name, "sha256": digest.hexdigest(), "conversations": count}
        manifest = {"format": FORMAT, **describe(), **about_the_file, "writtenOn": f"{datetime.now(UTC):%Y-%m-%d}"}
        write_manifest(json.dumps(manifest, indent=2) + "\n")
    return count, manifest_path
