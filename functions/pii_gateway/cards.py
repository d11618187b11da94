"""A Context Card: a flagged message, held by the client in a sealed ticket until its author says what to send."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Self

from pydantic import Field

from shared.core.ids import new_id
from shared.core.models import Model
from shared.pii.spans import NEVER_SEND, EntityType, Span, replace_spans
from shared.screening.ordinary_words import is_same_thing
from shared.screening.sanitize import Choices
from shared.screening.screener import Screened
from shared.sealing.tickets import issue_ticket, redeem_ticket
from shared.services.claude import Turn
from shared.store.abstractions import abstraction_id
from shared.store.idempotency import Attempt, KeyReused, Once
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

    @property
    def solo_screened(self) -> list[Screened]:
        findings = self.solo_findings or [()] * len(self.solo_history)
        return [Screened(turn.text, spans) for turn, spans in zip(self.solo_history, findings, strict=True)]


class FlaggedItem(Model):
    """One detail, with every place where it stands."""

    id: str
    abstraction_id: str
    spans: list[Span]

    @property
    def type(self) -> EntityType:
        return max((span.type for span in self.spans), key=lambda kind: (kind in NEVER_SEND, kind is EntityType.PERSON))


class Card(Model):
    id: str
    draft: Draft
    items: list[FlaggedItem]
    posted_with: tuple[str, str] | None = None
    """The hashes of the Idempotency-Key and the request that raised the card."""

    @classmethod
    def for_open_findings(cls, vault: Vault, draft: Draft, choices: Choices, once: Once | None = None) -> Self | None:
        """A post that is repeated with its key raises the same card, which can be confirmed only once."""
        text = draft.screened.text
        found: dict[str, list[Span]] = {}
        for span in draft.screened.spans:
            if choices.choice_for(text, span) is None:
                found.setdefault(abstraction_id(vault, span.excerpt(text)), []).append(span)
        groups = sorted((spans, key) for key, mentions in found.items() for spans in _by_meaning(text, mentions))
        items = [FlaggedItem(id=str(n), abstraction_id=key, spans=spans) for n, (spans, key) in enumerate(groups, 1)]
        posted_with = (once.key_hash, once.request_hash) if once and once.key_hash else None
        card_id = "".join(posted_with) if posted_with else new_id(vault.now())
        return cls(id=card_id, draft=draft, items=items, posted_with=posted_with) if items else None

    @classmethod
    def from_token(cls, vault: Vault, token: str) -> Self:
        return cls.model_validate_json(zlib.decompress(redeem_ticket(vault.cipher(), "card", token, vault.now())))

    def token(self, vault: Vault) -> str:
        """Compressed, so that the longest card still fits the body of its confirmation."""
        payload = zlib.compress(self.model_dump_json().encode())
        return issue_ticket(vault.cipher(), "card", payload, vault.now() + LIFETIME)

    def once(self, vault: Vault, confirmation: str) -> Once:
        """The card is its own idempotency key. Confirming it also uses up the key of the post that raised it."""
        key_hash, request_hash = vault.keyed_hash("card", self.id), vault.keyed_hash(self.id, confirmation)
        return _CardOnce(vault, key_hash, request_hash, Once(vault, *self.posted_with) if self.posted_with else None)

    def excerpt(self, item: FlaggedItem) -> str:
        return item.spans[0].excerpt(self.draft.screened.text)

    def masked_text(self, numbered: Sequence[FlaggedItem]) -> str:
        tags: Mapping[Span, str] = {span: f"#{item.id}" for item in numbered for span in item.spans}
        screened = self.draft.screened
        return replace_spans(screened.text, screened.spans, lambda span: f"[{span.type}{tags.get(span, '')}]")


@dataclass(frozen=True, repr=False)
class _CardOnce(Once):
    post: Once | None

    def attempt(self) -> Attempt:
        try:
            posted = self.post.attempt() if self.post else None
        except KeyReused:  # The key has since been given to another request.
            posted = None
        own = super().attempt()
        if own.is_repeat or posted is None:
            return own
        if posted.is_repeat:
            return posted
        return replace(own, changes=(*own.changes, *(each.but(result_id=own.result_id) for each in posted.changes)))


def _by_meaning(text: str, mentions: list[Span]) -> list[list[Span]]:
    """The mentions of one spelling are one item, unless some are a person and some are not: the two Georgias."""
    types = {span.type for span in mentions}
    if EntityType.PERSON not in types or types & NEVER_SEND:
        return [mentions]
    others = [span for span in mentions if not is_same_thing(EntityType.PERSON, text, span)]
    return [group for group in (sorted(set(mentions) - set(others)), others) if group]
