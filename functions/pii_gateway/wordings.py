"""The words that stand in for a private detail: a person's own, or Soc's suggestions. Both are scanned too."""

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import StringConstraints

from functions.pii_gateway.cards import Card
from functions.pii_gateway.wiring import GatewayCall
from shared.aws.dynamo import retry_conflicts
from shared.core import limits
from shared.core.errors import NotFound, Problem
from shared.core.models import NotBlank
from shared.pii.spans import NEVER_SEND, EntityType
from shared.screening.ordinary_words import name_parts
from shared.screening.sanitize import OUR_OWN, Choice, Choices, ChoicesByType, automatic_choice, generic_wording
from shared.store.abstractions import (
    NOT_REMEMBERED,
    Abstraction,
    abstraction_id,
    new_abstraction,
    remembered_entries,
    updated_shards,
)
from shared.store.pii_log import Resolution
from shared.store.sanitized import Sanitized
from shared.store.vault import Vault

AUTOMATIC = ""
SUGGESTED_BY_SOC = 40  # Many more would not be written within a request's time.
Wording = Annotated[str, StringConstraints(strip_whitespace=True, max_length=limits.ABSTRACTION_CHARACTERS), NotBlank]


@dataclass(frozen=True, repr=False)
class Decisions:
    """What a person chose on one card, by abstraction id."""

    choices: ChoicesByType
    to_remember: dict[str, Abstraction | None]


def decide(call: GatewayCall, card: Card, wordings: Mapping[str, str], dismissed: set[str]) -> Decisions:
    """Both go by item id. The wording `AUTOMATIC` leaves the words to us, as does leaving out a never-send item."""
    items = {item.id: item for item in card.items}
    if (wordings.keys() | dismissed) - items.keys():
        raise Problem(422, "unknown_item", "An item's id is not on this card.")
    if kept := sorted(key for key in dismissed if items[key].type in NEVER_SEND):
        raise Problem(422, "never_send", "Id numbers, financial details and secrets cannot be kept.", itemIds=kept)
    answered = wordings.keys() | dismissed
    if missing := [key for key, item in items.items() if key not in answered and item.type not in NEVER_SEND]:
        raise Problem(422, "card_incomplete", "Every item needs an abstraction or a dismissal.", itemIds=missing)

    chosen = dict.fromkeys(dismissed, Choice(Resolution.DISMISSED))
    own = {key: words for key, words in wordings.items() if words != AUTOMATIC}
    hidden = {card.excerpt(item): item.type for key, item in items.items() if key not in dismissed}
    clean = _clean_wordings(call, own, hidden, _by_type(card, chosen))
    if sent_back := [key for key in own if key not in clean]:
        raise _holds_pii(itemIds=sent_back)
    chosen |= {key: Choice(Resolution.ABSTRACTED, words) for key, words in clean.items()}
    return Decisions(_by_type(card, chosen), _to_remember(call.vault, card, chosen))


def _by_type(card: Card, chosen: Mapping[str, Choice]) -> ChoicesByType:
    """Where two items are spelled alike and share a type, hiding outranks a dismissal."""
    choices: dict[str, dict[EntityType, Choice]] = {}
    for item in card.items:
        choice, by_type = (
            chosen.get(item.id) or automatic_choice(item.type),
            choices.setdefault(item.abstraction_id, {}),
        )
        for span in item.spans:
            if span.type not in by_type or not choice.keeps_excerpt:
                by_type[span.type] = choice
    return choices


def _to_remember(vault: Vault, card: Card, chosen: Mapping[str, Choice]) -> dict[str, Abstraction | None]:
    known, new = remembered_entries(vault), dict[str, Abstraction]()
    for item in card.items:
        choice = chosen.get(item.id)
        # In own words a token already stands for the detail, and an item that is left out is no decision.
        if item.type in NOT_REMEMBERED or (choice is None and card.draft.keep_words):
            continue
        wording = choice.wording if choice else generic_wording(item.type)
        parts = tuple(abstraction_id(vault, part) for part in name_parts(card.excerpt(item), item.type) if wording)
        entry = new_abstraction(vault, item.abstraction_id, item.type, wording, ChainMap(new, known))
        new[entry.id] = entry.model_copy(update={"automatic": choice is None, "name_parts": parts})
    return {**new}


def suggest(call: GatewayCall, card: Card) -> dict[str, str]:
    """A wording for each item. Where Soc offers none that is clean, a generic one."""
    offered = call.deps.soc.suggest(card.masked_text(card.items[:SUGGESTED_BY_SOC]), call.request.deadline)
    usable = {
        item.id: words
        for item in card.items
        if item.type not in NEVER_SEND and 0 < len(words := offered.get(item.id, "")) <= limits.ABSTRACTION_CHARACTERS
    }
    clean = _clean_wordings(call, usable, {card.excerpt(item): item.type for item in card.items}, {})
    return {item.id: clean.get(item.id) or generic_wording(item.type) for item in card.items}


def reword(call: GatewayCall, key: str, wording: str) -> Abstraction:
    vault = call.vault
    old = remembered(call, key)
    clean = _clean_wordings(call, {key: wording}, {}, {})
    if key not in clean or abstraction_id(vault, wording) in (old.detail, *old.name_parts):
        raise _holds_pii()
    new = old.model_copy(update={"abstraction": clean[key], "automatic": False, "updated_at": vault.now()})
    retry_conflicts(lambda: vault.write(*updated_shards(vault, {key: new})))
    return new


def forget(call: GatewayCall, key: str) -> None:
    remembered(call, key)
    retry_conflicts(lambda: call.vault.write(*updated_shards(call.vault, {key: None})))


def remembered(call: GatewayCall, key: str) -> Abstraction:
    if (entry := remembered_entries(call.vault).get(key)) is None:
        raise NotFound
    return entry


def _clean_wordings(
    call: GatewayCall, wordings: Mapping[str, str], hidden: Mapping[str, EntityType], chosen: ChoicesByType
) -> dict[str, Sanitized]:
    """The wordings that hold no finding, other than a dismissed one, and repeat none of the `hidden` details."""
    texts = list(dict.fromkeys(wordings.values()))
    screened = call.deps.screener.screen(texts, call.request.deadline, vault=call.vault, may_degrade=True, known=hidden)
    choices = Choices.remembered(call.vault, screened).adding(chosen)
    rewritten = dict(zip(texts, choices.rewrite(screened).texts, strict=True))
    clean = {text for text in texts if text in OUR_OWN or rewritten[text] == text}
    return {key: OUR_OWN.get(text, rewritten[text]) for key, text in wordings.items() if text in clean}


def _holds_pii(**extra: object) -> Problem:
    detail = "An abstraction itself holds a personal detail. Reword it."
    return Problem(422, "abstraction_has_pii", detail, retry_after=None, **extra)
