"""A message's way to Soc: straight there, or by a Context Card."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from functions.pii_gateway.cards import Card, Draft
from functions.pii_gateway.conversation import Exchange, resume, send
from functions.pii_gateway.crisis_flag import flagging_refusals
from functions.pii_gateway.threads import require_open
from functions.pii_gateway.wiring import GatewayCall
from functions.pii_gateway.wordings import AUTOMATIC, decide
from shared.core.errors import Problem
from shared.screening.crisis_signs import shows_crisis
from shared.screening.crisis_terms import without_helplines
from shared.screening.health_details import without_doses, without_medical, without_warning_signs
from shared.screening.remembered import REMEMBERED_KEYS
from shared.screening.sanitize import Choices
from shared.screening.screener import Screened
from shared.services.claude import Turn
from shared.services.metering import require_budget
from shared.store.conversations import Thread, ThreadType
from shared.store.crisis_state import CrisisState
from shared.store.idempotency import KeyReused, Once
from shared.store.labels import labels_key
from shared.store.sharing import Sharing
from shared.store.vault import Vault


@dataclass(frozen=True, repr=False)
class Post:
    text: str
    history: Sequence[Turn]
    attachment_ids: Sequence[str]
    wants_reply: bool
    wants_card: bool | None
    """For details that the person has not decided on. By default only an abstracted thread asks."""


def post_message(call: GatewayCall, thread_id: str, post: Post) -> Exchange | Card:
    vault, once = call.vault, call.once
    thread, attempt = _thread_for_a_turn(vault, thread_id, once), once.attempt()
    _check(thread, post)
    if attempt.is_repeat and thread.type is not ThreadType.SOLO:
        return resume(call, thread, attempt.result_id)
    require_open(thread)
    if post.wants_reply:
        require_budget()

    texts = [post.text, *(turn.text for turn in post.history)]
    screened = call.deps.screener.screen(texts, call.request.deadline, vault=vault, may_degrade=True)
    new, *earlier = without_warning_signs([without_helplines(each) for each in screened])
    new = replace(new, crisis=new.crisis or shows_crisis(post.text))
    crisis = new.crisis or _in_crisis(call, thread)
    earlier = [_for_a_crisis(turn, thread) if crisis else turn for turn in earlier]
    draft = Draft(
        thread_id=thread_id,
        screened=_for_a_crisis(new, thread) if crisis else new,
        attachment_ids=post.attachment_ids,
        solo_history=post.history,
        solo_findings=[turn.spans for turn in earlier],
        crisis=crisis,
        keep_words=thread.keep_words,
        wants_reply=post.wants_reply,
    )
    choices = Choices.remembered(vault, [draft.screened, *earlier])
    wants_card = not thread.keep_words if post.wants_card is None else post.wants_card
    if wants_card and not crisis and (card := Card.for_open_findings(vault, draft, choices, once)):
        return card
    with flagging_refusals(crisis):
        return send(call, thread, draft, choices, once, attempt)


def confirm_card(call: GatewayCall, card: Card, wordings: Mapping[str, str], dismissed: set[str]) -> Exchange:
    """The card is its own idempotency key: the same confirmation again resumes, and a different one is refused."""
    vault, draft = call.vault, card.draft
    confirmation = json.dumps([sorted(wordings.items()), sorted(dismissed)])
    once = card.once(vault, confirmation)
    thread = _thread_for_a_turn(vault, draft.thread_id, once)
    if crisis := _in_crisis(call, thread):  # It began after the card was made.
        draft = draft.model_copy(update={"crisis": True, "screened": _for_a_crisis(draft.screened, thread)})
    with flagging_refusals(crisis):
        try:
            attempt = once.attempt()
            if attempt.is_repeat:
                if thread.type is ThreadType.SOLO:
                    raise KeyReused
                return resume(call, thread, attempt.result_id)
            require_open(thread)
            if draft.wants_reply:
                require_budget()
            # In own words an item that is left out simply stays behind its token.
            left_out = {item.id: AUTOMATIC for item in card.items if thread.keep_words and item.id not in dismissed}
            decisions = decide(call, card, {**left_out, **wordings}, dismissed)
            choices = Choices.remembered(vault, [*draft.solo_screened, draft.screened]).adding(decisions.choices)
            return send(call, thread, draft, choices, once, attempt, to_remember=decisions.to_remember)
        except KeyReused:
            raise Problem(409, "card_used", "This card has already been confirmed.") from None


def _thread_for_a_turn(vault: Vault, thread_id: str, once: Once) -> Thread:
    """One call reads everything that a turn needs by key."""
    vault.prefetch(Thread.key(thread_id), *once.sort_keys, *REMEMBERED_KEYS, labels_key(thread_id), Sharing.key())
    return vault.require(Thread, thread_id)


def _check(thread: Thread, post: Post) -> None:
    solo = thread.type is ThreadType.SOLO
    if post.history and not solo:
        raise Problem(422, "history_not_allowed", "Only a solo thread takes its history from the client.")
    if post.attachment_ids and solo:
        raise Problem(422, "attachments_not_allowed", "A solo thread stores nothing, so it takes no attachments.")
    if solo and not post.wants_reply:
        raise Problem(422, "reply_required", "A solo thread stores nothing, so an entry without a reply would be lost.")


def _in_crisis(call: GatewayCall, thread: Thread) -> bool:
    return CrisisState(call.deps.store, call.vault).until(thread) is not None


def _for_a_crisis(screened: Screened, thread: Thread) -> Screened:
    """An own-words thread keeps its tokens for health details, and puts the words back when it builds the prompt."""
    readable = without_doses(screened)
    return readable if thread.keep_words else without_medical(readable)
