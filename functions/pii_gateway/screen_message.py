"""A message's way to Soc: straight there, or by a Context Card."""

import json
from collections.abc import Mapping, Sequence

from functions.pii_gateway.cards import Card, Draft
from functions.pii_gateway.conversation import Exchange, resume, send
from functions.pii_gateway.threads import require_open
from functions.pii_gateway.wiring import GatewayCall
from functions.pii_gateway.wordings import decide
from shared.core.errors import Problem
from shared.screening.crisis_signs import shows_crisis
from shared.screening.crisis_terms import without_crisis_terms
from shared.screening.sanitize import Choices
from shared.services.claude import Turn
from shared.store.abstractions import SHARD_KEYS
from shared.store.conversations import Thread, ThreadType
from shared.store.idempotency import KeyReused, Once
from shared.store.token_numbers import TokenNumbers


def post_message(
    call: GatewayCall, thread_id: str, text: str, *, history: Sequence[Turn], attachment_ids: Sequence[str], ask: bool
) -> Exchange | Card:
    """With `ask`, a finding that the person has not yet decided on raises a card, unless they are in crisis."""
    try:
        return _post(call, thread_id, text, history, attachment_ids, ask)
    except Problem as refusal:
        if shows_crisis(text):  # Whatever went wrong, the app can still show where to get help.
            refusal.extra = {**refusal.extra, "crisis": True}
        raise


def _post(
    call: GatewayCall, thread_id: str, text: str, history: Sequence[Turn], attachment_ids: Sequence[str], ask: bool
) -> Exchange | Card:
    vault, once = call.vault, call.once
    vault.prefetch(Thread.key(thread_id), *once.sort_keys, *SHARD_KEYS, TokenNumbers.key())
    thread, attempt = vault.require(Thread, thread_id), once.attempt()
    solo = thread.type is ThreadType.SOLO
    if history and not solo:
        raise Problem(422, "history_not_allowed", "Only a solo thread takes its history from the client.")
    if attachment_ids and solo:
        raise Problem(422, "attachments_not_allowed", "A solo thread stores nothing, so it takes no attachments.")
    if attempt.is_repeat and not solo:
        return resume(call, thread, attempt.result_id)
    require_open(thread)

    texts = [text, *(turn.text for turn in history)]
    new, *earlier = call.deps.screener.screen(texts, call.request.deadline, vault=vault, may_degrade=True)
    crisis = new.crisis or shows_crisis(text)
    if crisis:
        new = without_crisis_terms(new)
    earlier = [without_crisis_terms(turn) for turn in earlier]
    choices = Choices.remembered(vault, [new, *earlier])
    abstracted = map(Turn, (turn.role for turn in history), choices.rewrite(earlier).texts)
    draft = Draft(
        thread_id=thread_id,
        screened=new,
        attachment_ids=attachment_ids,
        solo_history=call.deps.soc.recent(list(abstracted)),
        crisis=crisis,
    )
    if ask and not crisis and (card := Card.for_open_findings(vault, draft, choices)):
        return card
    return send(call, thread, draft, choices.rewrite([new]), once, attempt)


def confirm_card(call: GatewayCall, card: Card, wordings: Mapping[str, str], dismissed: set[str]) -> Exchange:
    """The card is its own idempotency key: the same confirmation again resumes, and a different one is refused."""
    vault, draft = call.vault, card.draft
    confirmation = json.dumps([sorted(wordings.items()), sorted(dismissed)])
    once = Once(vault, vault.keyed_hash("card", card.id), vault.keyed_hash(card.id, confirmation))
    thread = vault.require(Thread, draft.thread_id)
    try:
        attempt = once.attempt()
        if attempt.is_repeat:
            if thread.type is ThreadType.SOLO:
                raise KeyReused
            return resume(call, thread, attempt.result_id)
        require_open(thread)
        decisions = decide(call, card, wordings, dismissed)
        rewrite = Choices.remembered(vault, [draft.screened]).adding(decisions.choices).rewrite([draft.screened])
        return send(call, thread, draft, rewrite, once, attempt, decisions.to_remember)
    except KeyReused:
        raise Problem(409, "card_used", "This card has already been confirmed.") from None
