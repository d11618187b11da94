"""Stores a screened message, gets Soc's reply and stores that. The message is safe before Claude is called."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from functions.pii_gateway.attachments import claims
from functions.pii_gateway.cards import Draft
from functions.pii_gateway.replies import ask_soc, reply_id
from functions.pii_gateway.threads import advanced, follow_ups, for_analytics, require_open
from functions.pii_gateway.wiring import GatewayCall
from shared.aws.dynamo import retry_conflicts
from shared.core import limits
from shared.core.errors import Conflict, OverLimit
from shared.screening.sanitize import Choices, Rewrite
from shared.screening.screener import Screened
from shared.screening.tokenise import hide
from shared.store.abstractions import Abstraction, updated_shards
from shared.store.conversations import Message, Role, Thread, ThreadType
from shared.store.crisis_state import CrisisState
from shared.store.idempotency import Attempt, Once
from shared.store.pii_log import Surface
from shared.store.vault import Vault

HISTORY_MESSAGES = 40


@dataclass(frozen=True, repr=False)
class Exchange:
    message: Message
    reply: Message | None
    """None for a journal entry that asked for none."""
    crisis: bool = False


def send(
    call: GatewayCall,
    thread: Thread,
    draft: Draft,
    choices: Choices,
    once: Once,
    attempt: Attempt,
    *,
    to_remember: dict[str, Abstraction | None] | None = None,
) -> Exchange:
    vault, crisis = call.vault, CrisisState(call.deps.store, call.vault)
    if thread.type is ThreadType.SOLO:
        return _send_solo(call, thread, draft, choices, once, attempt)

    def keep(thread: Thread, attempt: Attempt) -> tuple[Thread, Message, list[Message]]:
        if attempt.is_repeat:
            kept = vault.require(Message, thread.id, attempt.result_id)
            return thread, kept, _history(vault, thread.id, before=kept)
        require_open(thread)
        rewrite = _hide(thread, choices, [draft.screened])
        new = _message(vault, draft, rewrite, attempt.result_id)
        history = _history(vault, thread.id) if draft.wants_reply else []
        # If a message has come in since the thread was read, its "Person A" may be someone else. The write will retry.
        is_current = history and history[-1].created_at <= thread.updated_at
        if is_current and once.key_hash is None and _awaits_reply_to(history[-1], new):
            return thread, history[-1], history[:-1]
        thread = crisis.updated(advanced(vault, thread, messages=1), new_sign=draft.screened.crisis)
        with_it = [*claims(vault, thread, new), *follow_ups(new), *updated_shards(vault, to_remember or {})]
        revs = vault.write(thread, new, *with_it, *rewrite.to_write(vault, Surface.CHAT), *attempt.changes)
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


def _hide(thread: Thread, choices: Choices, screened: Sequence[Screened]) -> Rewrite:
    return hide(choices, screened, keep_words=thread.keep_words, thread=thread)


def _message(vault: Vault, draft: Draft, rewrite: Rewrite, message_id: str) -> Message:
    now = vault.now()
    return Message(
        thread_id=draft.thread_id,
        id=message_id,
        role=Role.USER,
        text=rewrite.texts[-1],
        replaced=tuple(rewrite.replaced[-1]),
        created_at=now,
        expires_at=vault.account.conversation_expiry(now),
        consent_tier=vault.consent_tier,
        pre_screened=draft.screened.pre_screened,
        entity_types=rewrite.entity_types,
        crisis=draft.crisis,
        attachment_ids=tuple(draft.attachment_ids),
        wants_reply=draft.wants_reply,
        reply_pending=draft.wants_reply,
    )


def _awaits_reply_to(last: Message, new: Message) -> bool:
    return last.reply_pending and all(
        getattr(last, name) == getattr(new, name) for name in ("text", "replaced", "attachment_ids")
    )


def _history(vault: Vault, thread_id: str, before: Message | None = None) -> list[Message]:
    newest = vault.each(Message, thread_id, newest_first=True, page_size=HISTORY_MESSAGES, after=before)
    return list(islice(newest, HISTORY_MESSAGES))[::-1]


def _answer(call: GatewayCall, thread: Thread, message: Message, history: Sequence[Message]) -> Exchange:
    vault = call.vault
    # A message that is repeated, or answered late, may find that a crisis has begun since it was written.
    crisis = message.crisis or CrisisState(call.deps.store, vault).until(thread) is not None

    def stored(message: Message) -> Exchange:
        reply = vault.require(Message, thread.id, reply_id(message.id)) if message.wants_reply else None
        return Exchange(message, reply, crisis)

    if not message.reply_pending:
        return stored(message)
    asked = message.model_copy(update={"crisis": crisis})
    answer = ask_soc(call, thread, asked, history)

    def keep(thread: Thread, message: Message) -> Exchange:
        if not message.reply_pending:  # A simultaneous retry got its reply in first.
            return stored(message)
        answered = message.but(reply_pending=False)
        reply, rewrite = answer.as_reply_to(asked, thread, vault)
        thread = advanced(vault, thread, messages=1, usage=reply.usage)
        vault.write(thread, answered, reply, *follow_ups(reply), *rewrite.to_write(vault, Surface.REPLY))
        return Exchange(answered, reply, crisis)

    with suppress(Conflict):
        return keep(thread, message)
    return retry_conflicts(lambda: keep(vault.require(Thread, thread.id), vault.require(Message, *message.ids())))


def _send_solo(
    call: GatewayCall, thread: Thread, draft: Draft, choices: Choices, once: Once, attempt: Attempt
) -> Exchange:
    """Only counts are stored. So a new detail's token number lasts for this request alone."""
    vault = call.vault
    together = _hide(thread, choices, [*draft.solo_screened, draft.screened])
    rewrite = replace(together, outcomes=_hide(thread, choices, [draft.screened]).outcomes)
    message = _message(vault, draft, rewrite, attempt.result_id).but(reply_pending=False)
    if len(message.text.encode()) > limits.RECORD_BYTES:  # Long abstractions can multiply a text.
        raise OverLimit("record_too_large", limits.RECORD_BYTES, "bytes in an abstracted message")
    history = [
        message.model_copy(update={"role": Role(turn.role), "text": text, "replaced": tuple(replaced)})
        for turn, text, replaced in zip(draft.solo_history, together.texts, together.replaced, strict=False)
    ]
    reply, _ = ask_soc(call, thread, message, history).as_reply_to(message, thread, vault)

    def count() -> None:
        if not (attempt := once.attempt()).is_repeat:
            counted = advanced(vault, vault.require(Thread, thread.id), messages=2, usage=reply.usage)
            counted = CrisisState(call.deps.store, vault).updated(counted, new_sign=draft.screened.crisis)
            vault.write(
                counted, for_analytics(counted, vault.now()), *rewrite.log(vault, Surface.CHAT), *attempt.changes
            )

    if not attempt.is_repeat:
        retry_conflicts(count)
    return Exchange(message, reply, draft.crisis)
