"""The JSON of the APIs. Times are ISO 8601. Offsets index a Python string as they are."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NotRequired, TypedDict

Method = Literal["GET", "POST", "PUT", "PATCH", "DELETE"]
ConsentTier = Literal["A", "B", "C", "D"]
Role = Literal["user", "assistant"]
ThreadType = Literal["standard", "solo"]
MemoryKind = Literal["records", "roots", "echoes", "contexts"]


class Session(TypedDict):
    token: str
    pseudoId: str
    tier: str
    expiresIn: int


class Thread(TypedDict):
    id: str
    type: ThreadType
    stage: Literal["opening", "exploring", "deepening", "closing"]
    status: Literal["active", "completed"]
    keepWords: bool
    assistant: str
    crisis: bool
    crisisUntil: str | None
    messageCount: int
    createdAt: str
    updatedAt: str
    expiresAt: str | None


class Turn(TypedDict):
    role: Role
    text: str


class Hidden(TypedDict):
    start: int
    end: int
    type: str


Replaced = TypedDict("Replaced", {"start": int, "end": int, "type": str, "with": str})


class ScannedText(TypedDict):
    """`replaced` gives places in `modelText`. With own words, `hidden` gives the same details' places in `text`."""

    text: str
    modelText: str
    replaced: list[Replaced]
    hidden: list[Hidden]


class Message(ScannedText):
    id: str
    role: Role
    threadId: str
    createdAt: str
    expiresAt: str | None
    preScreened: bool
    entityTypes: list[str]
    attachmentIds: list[str]
    replyPending: bool
    truncated: bool


class Answered(TypedDict):
    status: Literal["answered"]
    message: Message
    reply: Message
    crisis: bool


class Saved(TypedDict):
    status: Literal["saved"]
    message: Message
    crisis: bool


class SendOptions(TypedDict, total=False):
    on_pii: Literal["card", "abstract"] | None
    history: Sequence[Turn]
    attachment_ids: Sequence[str]
    on_text: Callable[[str], object] | None
    idempotency_key: str | None


class Occurrence(TypedDict):
    start: int
    end: int


class CardItem(Occurrence):
    id: str
    type: str
    excerpt: str
    neverSend: bool
    occurrences: list[Occurrence]


class Card(TypedDict):
    token: str
    expiresIn: int
    keepWords: bool
    items: list[CardItem]


class Flagged(TypedDict):
    status: Literal["card"]
    card: Card


class Suggestion(TypedDict):
    id: str
    abstraction: str


class Dismissal(TypedDict):
    id: str
    dismiss: Literal[True]


class AutomaticWording(TypedDict):
    id: str
    hide: Literal[True]


Decision = Suggestion | Dismissal | AutomaticWording


class NewMemory(TypedDict):
    text: str
    title: NotRequired[str]
    namedDoors: NotRequired[list[str]]
    documents: NotRequired[list[str]]
    threadId: NotRequired[str]
    keepWords: NotRequired[bool]


class Memory(ScannedText):
    id: str
    keepWords: bool
    title: str | None
    namedDoors: list[str] | None
    documents: list[str] | None
    threadId: str | None
    createdAt: str
    updatedAt: str
    expiresAt: str | None


class CompletedThread(Thread):
    record: Memory | None


class Scrubbed(TypedDict):
    texts: list[str]
    map: str
    expiresIn: int
    counts: dict[str, int]
    preScreened: bool


class Known(TypedDict):
    value: str
    type: NotRequired[str]
    aliases: NotRequired[list[str]]


class Sharing(TypedDict):
    types: list[str]


class LockState(TypedDict):
    locked: bool
    needsUnlock: bool


class Consent(TypedDict):
    tier: ConsentTier
    chosenTier: ConsentTier
    version: str | None
    currentVersion: str
    grantedAt: str | None
    revokedAt: str | None


class Retention(TypedDict):
    conversationDays: int
    summaryDays: int
    applying: bool


class ChangedRetention(Retention):
    entriesKeepingEarlierDate: int


class LockReset(TypedDict):
    state: Literal["none", "waiting", "discarding"]
    requestedAt: str | None
    discardAfter: str | None


class Deletion(TypedDict):
    state: Literal["active", "suspended", "erasing", "erased"]
    deletionRequestedAt: str | None
    eraseAfter: str | None
    cancellable: bool


class RequestedDeletion(Deletion):
    receiptCode: str


class Receipt(TypedDict):
    format: int
    receipt: dict[str, Any]
    signature: str
    publicKey: str


@dataclass(frozen=True)
class ExportFile:
    name: str
    content: bytes = field(repr=False)
