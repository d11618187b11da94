"""From an export as it was downloaded to its ZIP."""

import getpass
import sys
from functools import cached_property
from pathlib import Path

from pocketsoc.errors import CommandError
from pocketsoc.library.files.decoding import read_text
from shared.sealing.cipher import CannotOpen
from shared.sealing.export_file import FORMAT, HEADER, MAGIC, ExportKey, kdf_of
from shared.sealing.passphrase import Kdf


class Decrypter:
    """Asks for the passphrase once, and only if a file needs it."""

    def __init__(self, passphrase_file: str | None) -> None:
        self._source = passphrase_file
        self._keys: dict[Kdf, ExportKey] = {}

    def zip_in(self, path: Path, content: bytes) -> bytes:
        if not content.startswith(MAGIC):
            return content
        if content[len(MAGIC) : len(HEADER)] > bytes([FORMAT]):
            raise later_release(path)
        try:
            kdf = kdf_of(content)
        except CannotOpen:
            raise CommandError(f"{path} is damaged; download it again") from None
        if kdf not in self._keys:
            self._keys[kdf] = ExportKey(kdf, kdf.derive(self._passphrase))
        try:
            return self._keys[kdf].decrypt(content)
        except CannotOpen:
            raise CommandError(f"cannot decrypt {path}: the passphrase is wrong, or the file is damaged") from None

    @cached_property
    def _passphrase(self) -> str:
        if self._source is None and sys.stdin.isatty():
            try:
                return getpass.getpass("Passphrase: ")
            except EOFError:
                raise CommandError("no passphrase was typed") from None
        try:
            text = read_text(self._source or "-")
        except CommandError as error:  # Its advice is about an option that this command has not got.
            cause = str(error).partition(";")[0].partition(", or --")[0]
            raise CommandError(f"the passphrase must be plain text, best in UTF-8: {cause}") from None
        lines = [line for line in text.replace("\r", "\n").split("\n") if line.strip()]
        if len(lines) != 1:
            raise CommandError(f"the export is encrypted: give its passphrase as one line, not {len(lines)}")
        return lines[0]


def later_release(path: Path) -> CommandError:
    return CommandError(f"{path} was made by a later release; upgrade pocketsoc")
