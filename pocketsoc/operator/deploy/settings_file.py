"""Reads deploy.toml, and makes the one change to it that a deployment needs."""

import re
import tomllib
from pathlib import Path

from infra.settings import EXAMPLE, BadSettingsFile, DeploySettings, load
from pocketsoc.errors import CommandError
from pocketsoc.library.files.decoding import read_text

BRIDGE_URL = re.compile(r"""^([^#\n]*\bbridge_url["']?\s*=\s*)(["'])[^"'\n]+\2""", re.MULTILINE)


def read_settings(file: Path) -> DeploySettings:
    if not file.exists():
        raise CommandError(f"there is no {file}. Copy {EXAMPLE.name} to it, and put in your own values")
    try:
        return load(file)
    except BadSettingsFile as fault:
        raise CommandError(str(fault)) from None


def write_bridge_url(file: Path, url: str) -> None:
    """Comments and layout are kept. The file is saved as UTF-8."""
    text = BRIDGE_URL.sub(lambda found: f'{found[1]}"{url}"', read_text(str(file)))
    by_hand = f'set identity.bridge_url = "{url}" in {file}, and run this again'
    if tomllib.loads(text)["identity"]["bridge_url"] != url:
        raise CommandError(by_hand)
    try:
        file.write_bytes(text.encode())
    except OSError as error:
        raise CommandError(f"cannot write ({error.strerror}), so {by_hand}") from None
