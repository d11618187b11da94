from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from functions.pii_gateway.cards import LIFETIME, Card
from functions.pii_gateway.conversation import Exchange
from functions.pii_gateway.crisis_flag import flag_crisis, flag_crisis_since_the_card
from functions.pii_gateway.screen_message import Post, confirm_card, post_message
from functions.pii_gateway.views import MessageView
from functions.pii_gateway.wiring import GatewayCall
from functions.pii_gateway.wordings import AUTOMATIC, Wording, suggest
from shared.access.authorization import signed_in
from shared.core import limits
from shared.core.models import Id, Model, Page, Paging, Text
from shared.http.routes import Routes
from shared.pii.spans import NEVER_SEND, EntityType
from shared.services.claude import Turn
from shared.store.conversations import Message, Role, Thread

routes = Routes(signed_in)


class EarlierTurn(Model):
    role: Role
    text: Text


class NewMessage(Model):
    text: Text
    on_pii: Literal["card", "abstract"] | None = Field(
        None, description="By default, a card unless the thread keeps words"
    )
    reply: bool = Field(True, description="False saves a journal entry that Soc does not answer")
    history: list[EarlierTurn] = Field([], max_length=limits.TEXTS_PER_REQUEST, description="For a solo thread")
    attachment_ids: list[Id] = Field([], max_length=limits.ATTACHMENTS_PER_MESSAGE)


class Answered(Model):
    status: Literal["answered"] = "answered"
    message: MessageView
    reply: MessageView
    crisis: bool


class Saved(Model):
    status: Literal["saved"] = "saved"
    message: MessageView
    crisis: bool


class Occurrence(Model):
    start: int
    end: int


class CardItem(Occurrence):
    """Offsets count Unicode code points, end excluded."""

    id: str
    type: EntityType
    excerpt: str
    never_send: bool
    occurrences: list[Occurrence]


class ContextCard(Model):
    token: str
    expires_in: int
    keep_words: bool = Field(description="An abstraction then describes a token for Soc, and an item may be left out")
    items: list[CardItem]


class Flagged(Model):
    status: Literal["card"] = "card"
    card: ContextCard


class CardToken(Model):
    token: str


class Decision(Model):
    id: Id
    abstraction: Wording | None = None
    dismiss: bool = Field(False, description="The detail is not private: send it as it is")
    hide: bool = Field(False, description="Hide it in words that we choose")

    @model_validator(mode="after")
    def _only_one(self) -> Self:
        if sum(map(bool, (self.abstraction, self.dismiss, self.hide))) > 1:
            raise ValueError("give an abstraction, dismiss the item or hide it, but only one of these")
        return self


class Confirmation(CardToken):
    items: list[Decision]

    @field_validator("items")
    @classmethod
    def _each_once(cls, items: list[Decision]) -> list[Decision]:
        if len({item.id for item in items}) < len(items):
            raise ValueError("an id is given twice")
        return items


class SuggestedItem(Model):
    id: str
    abstraction: str


class SuggestedItems(Model):
    items: list[SuggestedItem]


def _answered(exchange: Exchange) -> Answered | Saved:
    message = MessageView.of(exchange.message)
    if exchange.reply is None:
        return Saved(message=message, crisis=exchange.crisis)
    return Answered(message=message, reply=MessageView.of(exchange.reply), crisis=exchange.crisis)


def _flagged(card: Card, token: str) -> Flagged:
    items = [
        CardItem(
            id=item.id,
            type=item.type,
            excerpt=card.excerpt(item),
            start=item.spans[0].start,
            end=item.spans[0].end,
            never_send=item.type in NEVER_SEND,
            occurrences=[Occurrence(start=span.start, end=span.end) for span in item.spans],
        )
        for item in card.items
    ]
    seconds = int(LIFETIME.total_seconds())
    return Flagged(card=ContextCard(token=token, expires_in=seconds, keep_words=card.draft.keep_words, items=items))


@routes("POST /v1/threads/{threadId}/messages", on_refusal=flag_crisis)
def create_message(call: GatewayCall, thread_id: str, body: NewMessage) -> Answered | Saved | Flagged:
    """Send a message. It is answered or saved, or returns a Context Card and is neither stored nor sent to Soc."""
    history = [Turn(turn.role, turn.text) for turn in body.history]
    wants_card = None if body.on_pii is None else body.on_pii == "card"
    result = post_message(call, thread_id, Post(body.text, history, body.attachment_ids, body.reply, wants_card))
    return _flagged(result, result.token(call.vault)) if isinstance(result, Card) else _answered(result)


@routes("GET /v1/threads/{threadId}/messages")
def list_messages(call: GatewayCall, thread_id: str, query: Paging) -> Page[MessageView]:
    """A thread's messages, oldest first."""
    call.vault.require(Thread, thread_id)
    return MessageView.page_of(call.vault.page(Message, thread_id, paging=query))


@routes("POST /v1/cards/confirm", on_refusal=flag_crisis_since_the_card)
def confirm(call: GatewayCall, body: Confirmation) -> Answered | Saved:
    """Say what stands in for each flagged item, and send the message."""
    wordings = {item.id: item.abstraction or AUTOMATIC for item in body.items if item.abstraction or item.hide}
    dismissed = {item.id for item in body.items if item.dismiss}
    return _answered(confirm_card(call, Card.from_token(call.vault, body.token), wordings, dismissed))


@routes("POST /v1/cards/suggest")
def suggest_abstractions(call: GatewayCall, body: CardToken) -> SuggestedItems:
    """Ask Soc for abstractions. It sees the message with every finding masked."""
    suggested = suggest(call, Card.from_token(call.vault, body.token))
    return SuggestedItems(items=[SuggestedItem(id=key, abstraction=words) for key, words in suggested.items()])
