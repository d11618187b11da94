"""Threads, their messages and feedback on them."""

from datetime import datetime
from enum import StrEnum

from shared.core.models import Code
from shared.pii.spans import EntityType
from shared.store.account import ConsentTier
from shared.store.labels import ThreadLabels
from shared.store.padding import Sealed
from shared.store.provenance import Provenance
from shared.store.record import Part, Record
from shared.store.replacements import Prose, Replacements
from shared.store.sanitized import Sanitized

DEFAULT_ASSISTANT = "soc"


class ThreadType(StrEnum):
    STANDARD = "standard"
    SOLO = "solo"


class Stage(StrEnum):
    OPENING = "opening"
    EXPLORING = "exploring"
    DEEPENING = "deepening"
    CLOSING = "closing"


class ThreadStatus(StrEnum):
    ACTIVE = "active"
    COMPLETED = "completed"


class Role(StrEnum):
    USER = "user"
    ASSISTANT = "assistant"


class Usage(Part):
    model: Code | None = None
    input_tokens: int = 0
    output_tokens: int = 0
    cost_micro_usd: int = 0
    latency_ms: int = 0

    def __add__(self, later: "Usage") -> "Usage":
        totals = {name: value + getattr(later, name) for name, value in self if name != "model"}
        return Usage(model=later.model or self.model, **totals)


class Thread(Record):
    """Holds no prose, so it can be read and deleted while its owner's content is locked.

    Every write under a thread is conditional on this record, so removing it hides and closes the whole thread.
    """

    KIND = "thread"
    FORMAT = 2

    id: Code
    type: ThreadType
    stage: Stage = Stage.OPENING
    status: ThreadStatus = ThreadStatus.ACTIVE
    created_at: datetime
    updated_at: datetime
    message_count: int = 0
    usage: Usage = Usage()
    assistant: Code = DEFAULT_ASSISTANT
    keep_words: bool = False
    """Its texts hold tokens, and keep the details behind them. Otherwise they are abstracted for good."""
    crisis_state: Code | None = None
    """Read and written through `CrisisState`."""

    def ids(self) -> tuple[str, ...]:
        return (self.id,)


class Message(Record):
    KIND = "message"
    FORMAT = 2

    thread_id: Code
    id: Code
    role: Role
    text: Sanitized
    replaced: Replacements = ()
    created_at: datetime
    consent_tier: ConsentTier
    """The tier in force when it was written."""
    pre_screened: bool = False
    """Haiku read it too."""
    entity_types: Sealed[tuple[EntityType, ...]] = ()
    """What was abstracted from it."""
    crisis: Sealed[bool] = False
    """It is the message or the reply of a crisis exchange."""
    provenance: Sealed[Provenance | None] = None
    """Of a reply. One that has none counts as tier A."""
    wants_reply: bool = True
    reply_pending: bool = False
    truncated: bool = False
    """A reply that reached its token limit."""
    attachment_ids: tuple[Code, ...] = ()
    usage: Usage | None = None

    def ids(self) -> tuple[str, ...]:
        return self.thread_id, self.id

    @property
    def prose(self) -> Prose:
        return {"text": self.text}


class Feedback(Record):
    KIND = "feedback"

    thread_id: Code
    id: Code
    """That of the reply that is rated, or the thread's own."""
    rating: int | None = None
    comment: Sanitized | None = None
    created_at: datetime

    def ids(self) -> tuple[str, ...]:
        return self.thread_id, self.id


class Attachment(Record):
    """Written before its file, which is held only while this record lives. The file's own name is not kept."""

    KIND = "attachment"

    thread_id: Code
    id: Code
    media_type: Code
    size: int
    created_at: datetime
    uploaded: bool = False
    message_id: Code | None = None

    def ids(self) -> tuple[str, ...]:
        return self.thread_id, self.id

    @property
    def path(self) -> str:
        return f"{self.thread_id}/{self.id}"


UNDER_A_THREAD = (Message, Feedback, ThreadLabels)
"""The kinds whose first id is a thread's, and which go with it."""
