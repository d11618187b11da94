"""Keeps an abstracted message, gets Soc's reply and keeps that. The message is safe before Claude is called."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from functions.pii_gateway.attachments import claims
from functions.pii_gateway.cards import Draft
from functions.pii_gateway.threads import advanced, follow_ups, for_analytics, require_open
from functions.pii_gateway.wiring import GatewayCall
from shared.aws.dynamo import retry_conflicts
from shared.core import limits
from shared.core.errors import Conflict, OverLimit, Unavailable
from shared.screening.crisis_terms import without_helplines
from shared.screening.sanitize import Rewrite, abstract_silently
from shared.services.claude import ClaudeFailed, Failure, Turn
from shared.store.abstractions import Abstraction, updated_shards
from shared.store.conversations import Message, Role, Thread, ThreadType
from shared.store.idempotency import Attempt, Once
from shared.store.memory import Memory, MemoryKind
from shared.store.pii_log import PiiAbstractionLog, Surface
from shared.store.vault import Vault

HISTORY_MESSAGES = 40
MEMORIES_A_SHELF = 20
SECONDS_TO_KEEP_REPLY = 2


@dataclass(frozen=True, repr=False)
class Exchange:
    message: Message
    reply: Message


def reply_id(message_id: str) -> str:
    """It sorts right after its message, and two attempts at one reply meet on one key."""
    return f"{message_id}r"


def send(
    call: GatewayCall,
    thread: Thread,
    draft: Draft,
    rewrite: Rewrite,
    once: Once,
    attempt: Attempt,
    to_remember: dict[str, Abstraction | None] | None = None,
) -> Exchange:
    vault = call.vault
    now = vault.now()
    message = Message(
        thread_id=thread.id,
        id=attempt.result_id,
        role=Role.USER,
        text=rewrite.texts[0],
        created_at=now,
        expires_at=vault.account.conversation_expiry(now),
        consent_tier=vault.consent_tier,
        pre_screened=draft.screened.pre_screened,
        entity_types=rewrite.entity_types,
        crisis=draft.crisis,
        attachment_ids=tuple(draft.attachment_ids),
        reply_pending=True,
    )
    log = rewrite.log(vault, Surface.CHAT)
    if thread.type is ThreadType.SOLO:
        if len(message.text.encode()) > limits.RECORD_BYTES:  # Long abstractions can multiply a text.
            raise OverLimit("record_too_large", limits.RECORD_BYTES, "bytes in an abstracted message")
        reply, _ = _ask_soc(call, message, draft.solo_history)
        if not attempt.is_repeat:
            retry_conflicts(lambda: _count_solo_exchange(vault, reply, once, log))
        return Exchange(message.but(reply_pending=False), reply)

    def keep(thread: Thread, attempt: Attempt) -> tuple[Thread, Message, list[Message]]:
        if attempt.is_repeat:
            kept = vault.require(Message, thread.id, attempt.result_id)
            return thread, kept, _history(vault, thread.id, before=kept)
        require_open(thread)
        history = _history(vault, thread.id)
        if history and once.key_hash is None and _awaits_reply_to(history[-1], message):
            return thread, history[-1], history[:-1]
        new, thread = message.but(id=attempt.result_id), advanced(vault, thread, messages=1)
        with_it = [*claims(vault, thread, new), *follow_ups(new), *log, *updated_shards(vault, to_remember or {})]
        revs = vault.write(thread, new, *with_it, *attempt.changes)
        return thread.but(rev=revs[thread.sort_key]), new.but(rev=revs[new.sort_key]), history

    try:
        kept = keep(thread, attempt)
    except Conflict:
        kept = retry_conflicts(lambda: keep(vault.require(Thread, thread.id), once.attempt()))
    return _answer(call, *kept)


def resume(call: GatewayCall, thread: Thread, message_id: str) -> Exchange:
    """The exchange that began with this message, finished now if its reply is still pending."""
    message = call.vault.require(Message, thread.id, message_id)
    history = _history(call.vault, thread.id, before=message) if message.reply_pending else []
    return _answer(call, thread, message, history)


def _awaits_reply_to(last: Message, new: Message) -> bool:
    return last.reply_pending and (last.text, last.attachment_ids) == (new.text, new.attachment_ids)


def _history(vault: Vault, thread_id: str, before: Message | None = None) -> list[Message]:
    newest = vault.each(Message, thread_id, newest_first=True, page_size=HISTORY_MESSAGES, after=before)
    return list(islice(newest, HISTORY_MESSAGES))[::-1]


def _answer(call: GatewayCall, thread: Thread, message: Message, history: Sequence[Message]) -> Exchange:
    vault = call.vault
    if not message.reply_pending:
        return Exchange(message, vault.require(Message, thread.id, reply_id(message.id)))
    turns = [Turn(each.role, each.text) for each in history]
    answered_turns = [Turn(each.role, each.text) for each in history if not each.reply_pending]
    reply, rewrite = _ask_soc(call, message, turns, if_refused=answered_turns if answered_turns != turns else None)

    def keep(thread: Thread, message: Message) -> Exchange:
        if not message.reply_pending:  # A simultaneous retry got its reply in first.
            return Exchange(message, vault.require(Message, thread.id, reply.id))
        answered = message.but(reply_pending=False)
        thread = advanced(vault, thread, messages=1, usage=reply.usage)
        vault.write(thread, answered, reply, *follow_ups(reply), *rewrite.log(vault, Surface.REPLY))
        return Exchange(answered, reply)

    with suppress(Conflict):
        return keep(thread, message)
    return retry_conflicts(lambda: keep(vault.require(Thread, thread.id), vault.require(Message, *message.ids())))


def _ask_soc(
    call: GatewayCall, message: Message, history: Sequence[Turn], if_refused: Sequence[Turn] | None = None
) -> tuple[Message, Rewrite]:
    """`if_refused` is the history without what Claude may have refused before, and would go on refusing."""
    vault, deadline = call.vault, call.request.deadline
    shelves = [
        list(islice(vault.each(Memory, shelf, newest_first=True, page_size=MEMORIES_A_SHELF), MEMORIES_A_SHELF))
        for shelf in (MemoryKind.CONTEXT.shelf, MemoryKind.SUMMARY.shelf)
    ]
    for_soc = deadline.within(deadline.seconds_left - SECONDS_TO_KEEP_REPLY)
    try:
        text, usage = call.deps.soc.reply(message.text, history, shelves, for_soc, crisis=message.crisis)
    except ClaudeFailed as failure:
        if failure.reason is Failure.REFUSED and if_refused is not None:
            return _ask_soc(call, message, if_refused)
        raise Unavailable("model", crisis=message.crisis) from None
    rewrite = abstract_silently(vault, [without_helplines(*call.deps.screener.locally([text]))])
    now = vault.now()
    reply = Message(
        thread_id=message.thread_id,
        id=reply_id(message.id),
        role=Role.ASSISTANT,
        text=rewrite.texts[0],
        created_at=now,
        expires_at=message.expires_at,
        # A reply echoes its message, so it may go no further than that may.
        consent_tier=min(vault.consent_tier, message.consent_tier),
        entity_types=rewrite.entity_types,
        usage=usage,
    )
    return reply, rewrite


def _count_solo_exchange(vault: Vault, reply: Message, once: Once, log: Sequence[PiiAbstractionLog]) -> None:
    attempt = once.attempt()
    if not attempt.is_repeat:
        thread = advanced(vault, vault.require(Thread, reply.thread_id), messages=2, usage=reply.usage)
        vault.write(thread, for_analytics(thread, vault.now()), *log, *attempt.changes)
