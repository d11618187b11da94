"""Which types of detail were found where, and what became of them. It holds no excerpt."""

from datetime import datetime
from enum import StrEnum

from shared.core.models import Code
from shared.pii.spans import EntityType
from shared.store.record import Part, Record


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
