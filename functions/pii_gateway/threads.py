"""Starting, advancing and completing a thread."""

from collections.abc import Callable
from datetime import UTC, datetime, time, timedelta
from itertools import islice

from functions.pii_gateway.wiring import GatewayCall
from shared.analytics.consent import provenance_of
from shared.aws.dynamo import retry_conflicts
from shared.core.errors import Problem
from shared.core.ids import new_id
from shared.screening.memory_fields import ScreenedProse
from shared.screening.tokenise import tokens_in, with_exact_tokens
from shared.services.claude import ClaudeFailed, Failure, Turn
from shared.store.account import ConsentTier
from shared.store.conversations import Message, Role, Stage, Thread, ThreadStatus, ThreadType, Usage
from shared.store.crisis_state import CrisisState
from shared.store.due import Due, Work
from shared.store.idempotency import Attempt
from shared.store.memory import Memory, MemoryKind, XpEvent, XpReason
from shared.store.pii_log import Surface
from shared.store.record import Record
from shared.store.vault import Change, Overwrite, Vault

STAGE_FROM_MESSAGE = ((12, Stage.DEEPENING), (4, Stage.EXPLORING), (0, Stage.OPENING))
QUIET_FOR = timedelta(days=1)
XP_FOR_COMPLETING = 10
MESSAGES_FOR_A_RECORD = 500
CHARACTERS_FOR_A_RECORD = 200_000


def start_thread(call: GatewayCall, thread_type: ThreadType, *, keep_words: bool, assistant: str) -> Thread:
    vault = call.vault
    call.deps.soc.require_assistant(assistant)

    def write(attempt: Attempt) -> None:
        now = vault.now()
        expiry = vault.account.conversation_expiry(now)
        thread = Thread(
            id=attempt.result_id,
            type=thread_type,
            created_at=now,
            updated_at=now,
            expires_at=expiry,
            keep_words=keep_words,
            assistant=assistant,
        )
        vault.write(CrisisState(call.deps.store, vault).updated(thread), for_analytics(thread, now), *attempt.changes)

    return vault.require(Thread, call.once.create(write))


def require_open(thread: Thread) -> None:
    if thread.status is ThreadStatus.COMPLETED:
        raise Problem(409, "thread_completed", "This thread is completed. Start a new one.")


def advanced(vault: Vault, thread: Thread, messages: int, usage: Usage | None = None) -> Thread:
    """The thread after more messages. It lives as long as the longest-lived of them."""
    now, count = vault.now(), thread.message_count + messages
    stage = next(stage for first, stage in STAGE_FROM_MESSAGE if count >= first)
    return thread.but(
        message_count=count,
        stage=thread.stage if thread.status is ThreadStatus.COMPLETED else stage,
        usage=thread.usage + (usage or Usage()),
        updated_at=now,
        expires_at=max(thread.expires_at or now, vault.account.conversation_expiry(now)),
    )


def for_analytics(record: Record, now: datetime) -> Overwrite:
    return Overwrite(Due(work=Work.ANALYTICS, subject=record.sort_key, at=now))


def follow_ups(message: Message) -> list[Overwrite]:
    """The background work that a new message causes."""
    now, work = message.created_at, []
    if message.role is Role.USER:
        day = now.astimezone(UTC).date()
        work.append(Due(work=Work.SUMMARY, subject=str(day), at=datetime.combine(day + timedelta(1), time(), UTC)))
        if message.consent_tier >= ConsentTier.B:
            work.append(Due(work=Work.OBSERVATION, subject=message.sort_key, at=now))
        if message.consent_tier >= ConsentTier.C:
            work.append(Due(work=Work.CORPUS, subject=message.thread_id, at=now + QUIET_FOR))
    return [for_analytics(message, now), *map(Overwrite, work)]


def complete_thread(call: GatewayCall, thread_id: str) -> tuple[Thread, Memory | None]:
    """The record takes the thread's id. A solo or empty thread has none, nor one that Claude refuses."""
    vault = call.vault
    if (thread := vault.require(Thread, thread_id)).status is ThreadStatus.ACTIVE:
        record = _record_of(call, thread)
        retry_conflicts(lambda: _close(vault, vault.require(Thread, thread_id), record()))
    return vault.require(Thread, thread_id), vault.get(Memory, MemoryKind.RECORD.shelf, thread_id)


def _close(vault: Vault, thread: Thread, record: list[Change]) -> None:
    if thread.status is ThreadStatus.COMPLETED:
        return
    now = vault.now()
    earned = XpEvent(id=new_id(now), reason=XpReason.THREAD_COMPLETED, points=XP_FOR_COMPLETING, created_at=now)
    waiting_for_corpus = vault.get(Due, Work.CORPUS, thread.id)
    vault.write(
        thread.but(status=ThreadStatus.COMPLETED, stage=Stage.CLOSING, updated_at=now),
        for_analytics(thread, now),
        *record,
        *([earned] if thread.message_count else []),
        *([waiting_for_corpus.but(at=now)] if waiting_for_corpus else []),
    )


def _record_of(call: GatewayCall, thread: Thread) -> Callable[[], list[Change]]:
    """Asks Soc once. The result makes the changes that store the record, and is called again after a conflict."""
    vault, deadline = call.vault, call.request.deadline
    read: list[Message] = []
    characters = 0
    for message in islice(vault.each(Message, thread.id, newest_first=True), MESSAGES_FOR_A_RECORD):
        if (characters := characters + len(message.text)) > CHARACTERS_FOR_A_RECORD and read:
            break
        read.insert(0, message)
    if not read:
        return list
    try:
        written = call.deps.soc.write_record(
            [Turn(m.role, m.text) for m in read], deadline, keep_words=thread.keep_words
        )
    except ClaudeFailed as failure:
        if failure.reason is Failure.REFUSED:  # It would refuse every time, and the thread could never be closed.
            return list
        raise
    tokens = tokens_in(read)
    title, text, *doors = (
        with_exact_tokens(each, tokens) for each in (written.title, written.summary, *written.named_doors)
    )
    prose = {"title": title, "text": text, "named_doors": doors}
    screened = ScreenedProse(call.deps.screener, vault, prose, deadline)

    def changes() -> list[Change]:
        fields, with_it = screened.hidden(Surface.MEMORY, keep_words=thread.keep_words, read=tokens)
        now = vault.now()
        known = {"id": thread.id, "kind": MemoryKind.RECORD, "thread_id": thread.id, "provenance": provenance_of(read)}
        return [Memory.model_validate(known | fields | {"created_at": now, "updated_at": now}), *with_it]

    return changes
