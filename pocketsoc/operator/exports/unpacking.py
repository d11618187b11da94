"""Unpacks the parts of one export into a folder that appears only if all are there and sound."""

import io
import json
import re
import tempfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pocketsoc.errors import CommandError
from pocketsoc.operator.exports.unlocking import Decrypter, later_release
from shared.sealing.export_file import FORMAT

MANIFEST_NAME = re.compile(r"manifest(\.\d+)?\.json")
# Both far above what any release puts in a part.
PART_BYTES = 64_000_000
UNPACKED_PART_BYTES = 256_000_000


@dataclass(frozen=True)
class Part:
    export_id: str
    number: int
    last: bool
    records: int
    files: int
    unreadable: int


def unpack(paths: Sequence[Path], folder: Path, decrypter: Decrypter) -> list[Part]:
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise CommandError(f"{folder} is there already; name a new or empty folder with --output")
        target = folder.resolve()
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".pocketsoc-") as scratch:
            draft = Path(scratch, "export")
            draft.mkdir(mode=0o700)
            parts = [_unpack_part(path, decrypter.zip_in(path, _read(path)), draft) for path in paths]
            _require_whole(parts)
            target.mkdir(mode=0o700, exist_ok=True)
            for entry in list(draft.iterdir()):
                entry.chmod(0o700 if entry.is_dir() else 0o600)
                entry.rename(target / entry.name)
    except OSError as error:
        raise CommandError(f"cannot write {folder}: {error.strerror}") from None
    return parts


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(PART_BYTES + 1)
    except OSError as error:
        raise CommandError(f"cannot read {path}: {error.strerror}") from None
    if len(content) > PART_BYTES:
        raise CommandError(f"{path} is too large to be a part of an export")
    if content.startswith(b"{"):
        raise CommandError(f"{path} is JSON, not an export: the service answered with a refusal or with a cursor")
    return content


def _unpack_part(path: Path, content: bytes, folder: Path) -> Part:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > UNPACKED_PART_BYTES:
                raise CommandError(f"{path} unpacks to more than a part of an export can")
            [name] = filter(MANIFEST_NAME.fullmatch, archive.namelist())
            manifest = json.loads(archive.read(name))
            if manifest["format"] > FORMAT:
                raise later_release(path)
            archive.extractall(folder)  # It keeps every name inside the folder, and makes no links.
        counts = sum(manifest["records"].values()), len(manifest["files"]), len(manifest["unreadable"])
        return Part(str(manifest["exportId"]), int(manifest["part"]), manifest["last"] is True, *counts)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, KeyError, TypeError, AttributeError):
        raise CommandError(f"{path} is damaged, or is not a PocketSoc export") from None


def _require_whole(parts: Sequence[Part]) -> None:
    if len({part.export_id for part in parts}) > 1:
        raise CommandError("these files belong to different exports; open one export at a time")
    given = Counter(part.number for part in parts)
    for number in range(1, len(parts) + 1):
        if given[number] != 1:
            raise CommandError(f"part {number} is {'given twice' if given[number] else 'missing'}")
    *earlier, final = sorted(parts, key=lambda part: part.number)
    if not final.last:
        raise CommandError(f"part {final.number + 1} is missing, and any after it")
    if any(part.last for part in earlier):
        raise CommandError("a part was fetched again without those after it; fetch them again too")
