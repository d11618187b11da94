"""Which types of detail were found where, and what became of them. It holds no excerpt."""

from collections.abc import Callable
from datetime import datetime
from enum import StrEnum
from typing import Annotated, Self

from shared.aws.dynamo import Item
from shared.core.models import Code, Page, Paging
from shared.pii.spans import EntityType
from shared.sealing.cipher import Cipher
from shared.sealing.lock import Locked
from shared.store.padding import Padded
from shared.store.record import Part, Record
from shared.store.vault import Vault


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
    TOKENISED = "tokenised"


class PiiLogLine(Part):
    type: EntityType
    resolution: Resolution
    count: int


class PiiAbstractionLog(Record):
    KIND = "pii-log"
    FORMAT = 2

    id: Code
    surface: Surface
    lines: Annotated[tuple[PiiLogLine, ...], Padded(768)] = ()
    """The width holds any ten lines."""
    created_at: datetime

    def ids(self) -> tuple[str, ...]:
        return (self.id,)


class _WithoutTypes(PiiAbstractionLog):
    @classmethod
    def from_item(cls, item: Item, cipher: Callable[[], Cipher]) -> Self:
        return super().from_item(item | {"sealed": {}, "lines": []}, cipher)  # Format 1 has its lines in clear.


def pii_log_page(vault: Vault, paging: Paging) -> Page[PiiAbstractionLog]:
    """Newest first. Without the keys, the entries have no lines."""
    kind = PiiAbstractionLog
    try:
        vault.cipher()
    except Locked:
        kind = _WithoutTypes
    return vault.page(kind, paging=paging, newest_first=True)
