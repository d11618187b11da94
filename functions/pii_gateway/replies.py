"""Asks Soc, and makes its reply fit to store. It was written from scanned text, so it is not abstracted again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

from functions.pii_gateway.hidden_names import HiddenNames
from functions.pii_gateway.prompt import Prompt, build_prompt
from functions.pii_gateway.wiring import GatewayCall
from shared.core.errors import Unavailable
from shared.pii.merge import merge
from shared.pii.spans import EntityType
from shared.pii.values import find_values
from shared.screening.crisis_terms import without_helplines
from shared.screening.health_details import without_medical
from shared.screening.ordinary_words import is_common_topic, is_likely_false_alarm
from shared.screening.remembered import find_remembered
from shared.screening.sanitize import Rewrite
from shared.screening.screener import Screened
from shared.screening.tokenise import hide_silently
from shared.services.claude import ClaudeFailed, Failure
from shared.store.conversations import Message, Role, Thread, Usage
from shared.store.memory import Memory, MemoryKind
from shared.store.sharing import shared_types
from shared.store.vault import Vault

MEMORIES_A_SHELF = 20
SECONDS_TO_KEEP_REPLY = 2


def reply_id(message_id: str) -> str:
    """It sorts right after its message, and two attempts at one reply meet on one key."""
    return f"{message_id}r"


@dataclass(frozen=True, repr=False)
class Answer:
    prompt: Prompt
    screened: Screened
    usage: Usage
    truncated: bool

    def as_reply_to(self, message: Message, thread: Thread, vault: Vault) -> tuple[Message, Rewrite]:
        """Call it again after a conflict, which may have changed the person's token numbers."""
        prompt = self.prompt
        rewrite = hide_silently(vault, [self.screened], keep_words=prompt.keep_words, read=prompt.tokens, thread=thread)
        reply = Message(
            thread_id=message.thread_id,
            id=reply_id(message.id),
            role=Role.ASSISTANT,
            text=rewrite.texts[0],
            replaced=tuple(rewrite.replaced[0]),
            created_at=vault.now(),
            expires_at=message.expires_at,
            consent_tier=min(vault.consent_tier, message.consent_tier),
            provenance=prompt.provenance,
            crisis=message.crisis,
            entity_types=rewrite.entity_types,
            truncated=self.truncated,
            usage=self.usage,
        )
        return reply, rewrite


def shown_types(vault: Vault, thread: Thread, *, crisis: bool) -> set[EntityType]:
    """What Soc reads as it was typed, in messages and memories that keep the person's own words."""
    return {*(shared_types(vault) if thread.keep_words else ()), *([EntityType.MEDICAL] if crisis else ())}


def ask_soc(call: GatewayCall, thread: Thread, message: Message, history: Sequence[Message]) -> Answer:
    vault, soc, on_text = call.vault, call.deps.soc, call.deps.on_text
    memory_lists = [
        list(islice(vault.each(Memory, shelf, newest_first=True, page_size=MEMORIES_A_SHELF), MEMORIES_A_SHELF))
        for shelf in (MemoryKind.CONTEXT.shelf, MemoryKind.SUMMARY.shelf)
    ]
    shown = shown_types(vault, thread, crisis=message.crisis)
    deadline = call.request.deadline.within(call.request.deadline.seconds_left - SECONDS_TO_KEEP_REPLY)
    has_begun = False

    def pass_on(piece: str) -> None:
        nonlocal has_begun
        has_begun = True
        if on_text:
            on_text(piece)

    def ask(history: Sequence[Message]) -> Answer:
        prompt = build_prompt(
            vault, message, history, memory_lists, keep_words=thread.keep_words, shown_types=shown, budget=soc.budget
        )
        names = HiddenNames(vault, prompt, stand_ins=soc.reads_stand_ins)
        try:
            with names.restoring(pass_on if on_text else None) as on_piece:
                text, usage, truncated = soc.reply(thread, names.prompt, deadline, on_piece)
        except ClaudeFailed as failure:
            # A message that Claude refused earlier is still pending, and it would go on refusing every prompt with it.
            answered = [each for each in history if not each.reply_pending]
            if failure.reason is Failure.REFUSED and answered != history and not has_begun:
                return ask(answered)
            raise Unavailable("model", crisis=message.crisis) from None
        return Answer(prompt, _screened(call, names.as_tokens(text), prompt), usage, truncated)

    return ask(list(history))


def _screened(call: GatewayCall, text: str, prompt: Prompt) -> Screened:
    """Only never-send values are hidden in a reply, and details that this person has hidden before."""
    reply = call.deps.screener.never_send_only(text)
    # A token is restored, but an abstraction is for good: Soc's own "anxiety is common" must not be reworded.
    [remembered] = find_remembered(call.vault, [text], is_likely_false_alarm if prompt.keep_words else is_common_topic)
    known = [*remembered, *(find_values(text, prompt.shown) if prompt.shown else ())]
    if not (reply := replace(reply, spans=merge([*reply.spans, *known]))).spans:
        return reply
    return without_helplines(without_medical(reply) if prompt.crisis and not prompt.keep_words else reply)
