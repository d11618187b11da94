"""What outlasts a conversation."""

from datetime import datetime
from enum import StrEnum

from shared.core.models import Code
from shared.store.padding import Sealed
from shared.store.provenance import Provenance
from shared.store.record import Record
from shared.store.replacements import Prose, Replacements
from shared.store.sanitized import Sanitized


class MemoryKind(StrEnum):
    RECORD = "record"
    ROOT = "root"
    ECHO = "echo"
    CONTEXT = "context"
    SUMMARY = "summary"

    @property
    def shelf(self) -> str:
        """Soc reads the newest of each shelf in one query, so daily summaries cannot crowd out what lasts."""
        return "dated" if self in (MemoryKind.RECORD, MemoryKind.SUMMARY) else "lasting"


class Memory(Record):
    KIND = "memory"
    FORMAT = 2

    id: Code
    kind: MemoryKind
    text: Sanitized
    title: Sanitized | None = None
    named_doors: tuple[Sanitized, ...] | None = None
    """Of a record: the questions that its thread leaves open."""
    documents: tuple[Sanitized, ...] | None = None
    """Of a context."""
    replaced: Replacements = ()
    keep_words: bool = False
    thread_id: Code | None = None
    source_thread_ids: tuple[Code, ...] | None = None
    """Of a summary: it goes when one of these is deleted."""
    provenance: Sealed[Provenance | None] = None
    """Of what a model wrote. A summary or a thread's record that has none counts as tier A."""
    created_at: datetime
    updated_at: datetime

    def ids(self) -> tuple[str, ...]:
        return self.kind.shelf, self.id

    @property
    def prose(self) -> Prose:
        return {"text": self.text, "title": self.title, "named_doors": self.named_doors, "documents": self.documents}


class XpReason(StrEnum):
    THREAD_COMPLETED = "thread_completed"
    INSIGHT = "insight"
    CHECK_IN = "check_in"
    STREAK = "streak"
    OTHER = "other"


class XpEvent(Record):
    KIND = "xp"

    id: Code
    reason: XpReason
    points: int
    created_at: datetime

    def ids(self) -> tuple[str, ...]:
        return (self.id,)
