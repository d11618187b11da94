"""A Context Card: a flagged message, held by the client in a sealed ticket until its author says what to send."""

import zlib
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Self

from pydantic import Field

from shared.core.ids import new_id
from shared.core.models import Model
from shared.pii.spans import NEVER_SEND, EntityType, Span, replace_spans
from shared.screening.sanitize import Choices
from shared.screening.screener import Screened
from shared.sealing.tickets import issue_ticket, redeem_ticket
from shared.services.claude import Turn
from shared.store.abstractions import abstraction_id
from shared.store.vault import Vault

LIFETIME = timedelta(hours=1)


class Draft(Model):
    """A screened message on its way to Soc."""

    thread_id: str
    screened: Screened = Field(repr=False)
    attachment_ids: Sequence[str] = ()
    solo_history: Sequence[Turn] = Field((), repr=False)
    solo_findings: Sequence[Sequence[Span]] = ()
    """For each turn of the history. A released card has none, since its history was already abstracted."""
    crisis: bool = False
    keep_words: bool = False
    wants_reply: bool = True


class FlaggedItem(Model):
    """One detail, with every place where it stands."""

    id: str
    abstraction_id: str
    spans: list[Span]

    @property
    def type(self) -> EntityType:
        return next((span.type for span in self.spans if span.type in NEVER_SEND), self.spans[0].type)


class Card(Model):
    id: str
    draft: Draft
    items: list[FlaggedItem]

    @classmethod
    def for_open_findings(cls, vault: Vault, draft: Draft, choices: Choices) -> Self | None:
        text = draft.screened.text
        found: dict[str, list[Span]] = {}
        for span in draft.screened.spans:
            if choices.choice_for(text, span) is None:
                found.setdefault(abstraction_id(vault, span.excerpt(text)), []).append(span)
        items = [FlaggedItem(id=str(n), abstraction_id=key, spans=found[key]) for n, key in enumerate(found, 1)]
        return cls(id=new_id(vault.now()), draft=draft, items=items) if items else None

    @classmethod
    def from_token(cls, vault: Vault, token: str) -> Self:
        return cls.model_validate_json(zlib.decompress(redeem_ticket(vault.cipher(), "card", token, vault.now())))

    def token(self, vault: Vault) -> str:
        """Compressed, so that the longest card still fits the body of its confirmation."""
        payload = zlib.compress(self.model_dump_json().encode())
        return issue_ticket(vault.cipher(), "card", payload, vault.now() + LIFETIME)

    def excerpt(self, item: FlaggedItem) -> str:
        return item.spans[0].excerpt(self.draft.screened.text)

    def masked_text(self, numbered: Sequence[FlaggedItem]) -> str:
        tags: Mapping[Span, str] = {span: f"#{item.id}" for item in numbered for span in item.spans}
        screened = self.draft.screened
        return replace_spans(screened.text, screened.spans, lambda span: f"[{span.type}{tags.get(span, '')}]")
