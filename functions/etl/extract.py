"""Turns a person's records into rows, each with no more than their consent allows."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime
from functools import cached_property
from typing import Any, TypeVar

from functions.etl.convex import as_owned
from functions.etl.pending import Portion, subject_of, thread_key
from functions.etl.rows import (
    FeedbackRow,
    MessageRow,
    ObservationRow,
    ReplyFeedbackRow,
    Row,
    TextLinkRow,
    ThreadRow,
    text_of,
)
from functions.etl.text_links import Tags
from shared.analytics.consent import ConsentHistory, drew_on_memory
from shared.analytics.months import day_of, first_month_with_text, month_of, start_of
from shared.analytics.unnumbered import Unnumbered, without_token_numbers
from shared.aws.dynamo import Item
from shared.core.models import Code
from shared.scrub.letters import LABEL, NOUNS
from shared.store.account import Account, ConsentTier
from shared.store.conversations import Feedback, Message, Role, Stage, Thread, ThreadStatus
from shared.store.memory import Memory, MemoryKind
from shared.store.observations import Observation
from shared.store.record import Record, has_expired
from shared.store.sealed_values import Value, open_value, sealed_field
from shared.store.store import Store

R = TypeVar("R", bound=Record)


class ExportedComment(Record):
    """Feedback can be replaced in a later month with its comment unchanged, and the text would join the two months."""

    KIND = "exported-comment"

    id: Code
    """A keyed hash of the feedback's key and comment."""
    month: date

    def ids(self) -> tuple[str, ...]:
        return (self.id,)


def _unlinkable(text: str) -> Unnumbered:
    """Without letters too: "Person F" in a month's first message shows that its thread began in an earlier one."""
    tokens = {noun: f"[{kind}]" for kind, noun in NOUNS.items()}
    return without_token_numbers(LABEL.sub(lambda label: tokens[label[0].split()[0]], text))


class Extraction:
    def __init__(self, store: Store, portion: Portion, open_from: date) -> None:
        self.vault = store.vault(portion.owner, portion.items[Account.key()])
        self.receipts: list[Record] = []
        self._items = portion.items
        self._in_convex = portion.in_convex
        self._open_from = open_from
        self._consent = ConsentHistory(self.vault, store.consent_version)
        self._now = store.now()
        self._from_memory: set[str] = set()

    def rows(self, marker: Item) -> list[Row]:
        """None if the record or its thread is gone, or if consent no longer covers it."""
        rows = self._rows(marker)
        return [*rows, *(self._link(row) for row in rows if text_of(row))]

    def _rows(self, marker: Item) -> list[Row]:
        subject = subject_of(marker)
        if subject in self._in_convex:
            return [self._sealed_row(datetime.fromisoformat(marker["at"]), *self._in_convex[subject])]
        if subject not in self._items or thread_key(subject) not in self._items:
            return []
        item, thread = self._items[subject], self._read(Thread, self._items[thread_key(subject)])
        match subject.partition("#")[0]:
            case Thread.KIND:
                return list(self._thread_rows(thread, month_of(datetime.fromisoformat(marker["at"]))))
            case Message.KIND:
                message = self._read(Message, item)
                thread_row = self._thread_row(thread, month_of(message.created_at))
                # A row without text among rows with text would itself be a crisis flag.
                return [thread_row] if message.crisis else [self._message_row(message, item), thread_row]
            case Feedback.KIND:
                feedback = self._read(Feedback, item)
                return [] if self._rates_a_crisis_reply(feedback) else [self._feedback_row(feedback)]
            case Observation.KIND:
                return list(self._observation_rows(self._read(Observation, item))) if self._may_open(item) else []
        raise ValueError("analytics does not know this kind of record")

    def _link(self, row: Row) -> TextLinkRow:
        tags = Tags(self.vault.keyring.control_key)
        return TextLinkRow(
            anon_user_id=row.anon_user_id,
            anon_thread_id=row.anon_thread_id,
            month=row.month,
            person_tag=tags.of_person(row.month),
            thread_tag=tags.of_thread(row.month, row.anon_thread_id),
            from_memory=isinstance(row, MessageRow) and row.anon_message_id in self._from_memory,
        )

    def _rates_a_crisis_reply(self, feedback: Feedback) -> bool:
        if feedback.id == feedback.thread_id:
            return False
        reply = self.vault.table.get(self.vault.owner, Message.key(*feedback.ids()))
        return reply is not None and self._read(Message, reply).crisis

    def _may_open(self, item: Item) -> bool:
        return not self.vault.account.locked and not has_expired(item, self._now)

    def _read(self, kind: type[R], item: Item) -> R:
        """Content that is locked or past its retention stays sealed, and reads as empty."""
        return kind.from_item(item, self.vault.cipher) if self._may_open(item) else kind.from_clear_fields(item)

    def _base(self, thread_id: str, written: datetime, ceiling: ConsentTier = ConsentTier.D) -> dict[str, Any]:
        return {
            "anon_user_id": self.vault.owner,
            "anon_thread_id": thread_id,
            "month": month_of(written),
            "consent_tier": min(ceiling, self._consent.lowest_since(written)),
        }

    def _message_row(self, message: Message, item: Item) -> MessageRow:
        if drew_on_memory(message):
            self._from_memory.add(message.id)
        row = MessageRow(
            **self._base(message.thread_id, message.created_at, self._consent.tier_of(message)),
            anon_message_id=message.id,
            day=day_of(message.created_at),
            role=message.role,
            word_count=len(message.text.split()) if self._may_open(item) else None,
            pre_screened=message.pre_screened,
        )
        return self._with_text_if_allowed(row, message)

    def _sealed_row(self, marked: datetime, record_id: str, field: str, sealed: object) -> MessageRow:
        """The client chooses what Convex holds, so the month comes from our marker and the tier from in the seal."""
        value = None if self.vault.account.locked else open_value(self.vault.cipher(), record_id, field, sealed)
        ceiling = min(value.consent_tier, self._consent.lowest_since(value.sealed_at)) if value else ConsentTier.A
        self.receipts.append(receipt := sealed_field(record_id, field))
        row = MessageRow(
            **self._base(as_owned(self.vault.owner, record_id), marked, ceiling),
            anon_message_id=as_owned(self.vault.owner, receipt.sort_key),
            day=day_of(marked),
            role=Role.USER,
            word_count=len(value.text.split()) if value else None,
            pre_screened=bool(value and value.pre_screened),
        )
        return self._with_text_if_allowed(row, value) if value else row

    def _with_text_if_allowed(self, row: MessageRow, written: Message | Value) -> MessageRow:
        if row.consent_tier >= ConsentTier.C and written.text and row.month >= first_month_with_text(self._now):
            row.scrubbed_text = _unlinkable(written.text)
            row.abstracted_types = sorted({kind.value for kind in written.entity_types})
        return row

    def _thread_rows(self, thread: Thread, marked: date) -> Iterator[ThreadRow]:
        """A thread has one marker, so one written after midnight may have replaced one from the month before."""
        made = Counter((kind, month) for thread_id, kind, month in self._memories if thread_id == thread.id)
        active = {month_of(thread.created_at), month_of(thread.updated_at), *(month for _, month in made)}
        for month in {marked} | {month for month in active if month >= self._open_from}:
            yield self._thread_row(thread, month, made[MemoryKind.ROOT, month], made[MemoryKind.ECHO, month])

    def _thread_row(self, thread: Thread, month: date, roots: int = 0, echoes: int = 0) -> ThreadRow:
        """Loading only moves a row forward, so the least values leave it as it was last seen within its month."""
        moved_on = month_of(thread.updated_at) > month
        first_moment = thread.created_at if month_of(thread.created_at) == month else start_of(month)
        return ThreadRow(
            **self._base(thread.id, first_moment),
            thread_type=thread.type,
            stage=Stage.OPENING if moved_on else thread.stage,
            status=ThreadStatus.ACTIVE if moved_on else thread.status,
            root_count=roots,
            echo_count=echoes,
        )

    @cached_property
    def _memories(self) -> list[tuple[str, str, date]]:
        """The thread, kind and month of each root and echo. None is opened."""
        return [
            (item["threadId"], item["kind"], month_of(datetime.fromisoformat(item["createdAt"])))
            for item in self.vault.table.query(self.vault.owner, Memory.key(MemoryKind.ROOT.shelf, ""))
            if "threadId" in item
        ]

    def _feedback_row(self, feedback: Feedback) -> FeedbackRow:
        columns: dict[str, Any] = self._base(feedback.thread_id, feedback.created_at) | {
            "feedback_rating": feedback.rating,
            "feedback_comment_scrubbed": _unlinkable(comment) if (comment := self._comment(feedback)) else None,
        }
        if feedback.id == feedback.thread_id:
            return FeedbackRow(**columns)
        return ReplyFeedbackRow(**columns, anon_message_id=feedback.id, day=day_of(feedback.created_at))

    def _comment(self, feedback: Feedback) -> str | None:
        month = month_of(feedback.created_at)
        if not feedback.comment or month < first_month_with_text(self._now):
            return None
        digest = self.vault.keyed_hash(feedback.sort_key, feedback.comment)
        if earlier := self.vault.get(ExportedComment, digest):
            return feedback.comment if earlier.month == month else None
        expiry = self.vault.account.conversation_expiry(self._now)
        self.receipts.append(ExportedComment(id=digest, month=month, expires_at=feedback.expires_at or expiry))
        return feedback.comment

    def _observation_rows(self, observation: Observation) -> Iterator[ObservationRow]:
        row = ObservationRow(
            **self._base(observation.thread_id, observation.created_at, observation.consent_tier),
            anon_message_id=observation.id,
            day=day_of(observation.created_at),
            engagement=observation.engagement,
            register=observation.emotional_register,
            feature_wish=observation.feature_wish,
        )
        if row.consent_tier >= ConsentTier.B:
            yield row
