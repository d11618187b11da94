"""What a person chose to say instead of a private detail. The detail itself is known only by a keyed hash."""

from collections.abc import Iterable
from datetime import datetime
from enum import StrEnum

from shared.core import limits
from shared.core.errors import OverLimit
from shared.core.models import Code
from shared.pii.normalise import fold
from shared.pii.spans import EntityType
from shared.store.record import Part, Record
from shared.store.sanitized import Sanitized
from shared.store.vault import Vault

SHELVES = 16


class Abstraction(Part):
    id: Code
    type: EntityType
    abstraction: Sanitized | None = None
    """None where the person dismissed the detail as not private."""
    updated_at: datetime


class Shelf(Record):
    """The abstractions whose ids begin with one hex digit. Any card's worth then fits one transaction."""

    KIND = "abstractions"

    digit: Code
    entries: tuple[Abstraction, ...] = ()

    def ids(self) -> tuple[str, ...]:
        return (self.digit,)


def abstraction_id(vault: Vault, excerpt: str) -> str:
    return vault.keyed_hash("excerpt", fold(excerpt))


def recall(vault: Vault, ids: Iterable[str]) -> dict[str, Abstraction]:
    return {entry.id: entry for shelf in _shelves(vault, ids).values() for entry in shelf.entries}


def shelve(vault: Vault, changes: dict[str, Abstraction | None]) -> list[Shelf]:
    """The records to write so that each id has its new abstraction, or none."""
    shelves = []
    for digit, shelf in _shelves(vault, changes).items():
        entries = {entry.id: entry for entry in shelf.entries} | {k: v for k, v in changes.items() if k[0] == digit}
        kept = tuple(entry for _, entry in sorted(entries.items()) if entry)
        if len(kept) > limits.REMEMBERED_ABSTRACTIONS // SHELVES:
            raise OverLimit("too_many_abstractions", limits.REMEMBERED_ABSTRACTIONS, "remembered abstractions", 422)
        shelves.append(shelf.but(entries=kept))
    return shelves


def _shelves(vault: Vault, ids: Iterable[str]) -> dict[str, Shelf]:
    digits = {entry_id[0] for entry_id in ids}
    stored = {shelf.digit: shelf for shelf in vault.get_many(Shelf, map(Shelf.key, digits))}
    return {digit: stored.get(digit) or Shelf(digit=digit) for digit in digits}


class Surface(StrEnum):
    CHAT = "chat"
    REPLY = "reply"
    MEMORY = "memory"
    FEEDBACK = "feedback"
    SUMMARY = "summary"
    SEAL = "seal"


class Resolution(StrEnum):
    ABSTRACTED = "abstracted"
    DISMISSED = "dismissed"
    REMEMBERED = "remembered"
    AUTOMATIC = "automatic"
    DROPPED = "dropped"


class PiiLogLine(Part):
    type: EntityType
    resolution: Resolution
    count: int


class PiiAbstractionLog(Record):
    KIND = "pii-log"

    id: Code
    surface: Surface
    lines: tuple[PiiLogLine, ...]
    created_at: datetime

    def ids(self) -> tuple[str, ...]:
        return (self.id,)
