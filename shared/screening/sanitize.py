"""Turns screened text into the only kind that the store accepts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from shared.core.deadline import Deadline
from shared.core.ids import new_id
from shared.pii.spans import NEVER_SEND, EntityType, Span
from shared.screening.screener import Screened, Screener
from shared.store.abstractions import abstraction_id, remembered_entries
from shared.store.pii_log import PiiAbstractionLog, PiiLogLine, Resolution, Surface
from shared.store.record import Record
from shared.store.replacements import Replacement, splice
from shared.store.sanitized import SANITIZER_ONLY, Sanitized
from shared.store.vault import Vault

REMOVED = "[removed]"
GENERIC = {
    EntityType.PERSON: "someone",
    EntityType.LOCATION: "a place",
    EntityType.ORGANIZATION: "an organisation",
    EntityType.DATE: "a certain day",
    EntityType.AGE: "a certain age",
    EntityType.MEDICAL: "a health matter",
    EntityType.RELIGION: "a matter of faith",
    EntityType.POLITICAL: "a point of view",
    EntityType.PHONE: "a phone number",
    EntityType.EMAIL: "an email address",
    EntityType.HANDLE: "a username",
    EntityType.URL: "a link",
    EntityType.IP_ADDRESS: "a network address",
    EntityType.AMOUNT: "some money",
}

OUR_OWN = {wording: Sanitized(wording, SANITIZER_ONLY) for wording in (REMOVED, *GENERIC.values())}


def generic_wording(kind: EntityType) -> Sanitized:
    return OUR_OWN[GENERIC.get(kind, REMOVED)]


@dataclass(frozen=True)
class Choice:
    resolution: Resolution
    wording: Sanitized | None = field(default=None, repr=False)
    """None keeps the excerpt."""


@dataclass(frozen=True)
class Rewrite:
    """Texts with their findings replaced, and a count of what became of the findings."""

    texts: list[Sanitized] = field(repr=False)
    outcomes: Counter[tuple[EntityType, Resolution]]
    replaced: Sequence[Sequence[Replacement]] = ()
    """For each text."""
    changes: Sequence[Record] = ()
    """To be written in one transaction with the texts."""

    @property
    def entity_types(self) -> tuple[EntityType, ...]:
        return tuple(sorted({kind for kind, resolution in self.outcomes if resolution is not Resolution.DISMISSED}))

    def log(self, vault: Vault, surface: Surface) -> list[PiiAbstractionLog]:
        """The log entry to write with the texts, if anything was found."""
        now = vault.now()
        lines = tuple(PiiLogLine(type=kind, resolution=how, count=n) for (kind, how), n in self.outcomes.items())
        expiry = vault.account.conversation_expiry(now)
        entry = PiiAbstractionLog(id=new_id(now), surface=surface, lines=lines, created_at=now, expires_at=expiry)
        return [entry] if lines else []


@dataclass(frozen=True, repr=False)
class Choices:
    """What to do with each finding, by its abstraction id. A finding with no choice gets a generic phrase."""

    vault: Vault
    by_id: Mapping[str, Choice]

    @classmethod
    def remembered(cls, vault: Vault, screened: Sequence[Screened]) -> Self:
        entries = remembered_entries(vault) if any(each.spans for each in screened) else {}
        ids = {abstraction_id(vault, span.excerpt(each.text)) for each in screened for span in each.spans}
        by_id = {
            key: Choice(Resolution.REMEMBERED if entry.abstraction else Resolution.DISMISSED, entry.abstraction)
            for key, entry in entries.items()
            if key in ids
        }
        return cls(vault, by_id)

    def adding(self, choices: Mapping[str, Choice]) -> Self:
        return type(self)(self.vault, {**self.by_id, **choices})

    def choice_for(self, text: str, span: Span) -> Choice | None:
        choice = self.by_id.get(abstraction_id(self.vault, span.excerpt(text)))
        return None if choice and choice.wording is None and span.type in NEVER_SEND else choice

    def rewrite(self, screened: Sequence[Screened]) -> Rewrite:
        outcomes: Counter[tuple[EntityType, Resolution]] = Counter()

        def rewritten(text: str, spans: Sequence[Span]) -> tuple[Sanitized, list[Replacement]]:
            wordings = {}
            for span in sorted(spans):
                choice = self.choice_for(text, span) or _automatic(span.type)
                outcomes[span.type, choice.resolution] += 1
                if choice.wording:
                    wordings[span] = choice.wording
            return with_replacements(text, wordings)

        done = [rewritten(each.text, each.spans) for each in screened]
        return Rewrite([text for text, _ in done], outcomes, [replaced for _, replaced in done])


def with_replacements(text: str, wordings: Mapping[Span, str]) -> tuple[Sanitized, list[Replacement]]:
    """The spans come in order, and are all that is to be hidden in the text."""
    hidden, places = splice(text, ((span.start, span.end, words) for span, words in wordings.items()))
    replaced = [Replacement(start=at[0], end=at[1], type=span.type) for span, at in zip(wordings, places, strict=True)]
    return Sanitized(hidden, SANITIZER_ONLY), replaced


def _automatic(kind: EntityType) -> Choice:
    resolution = Resolution.DROPPED if kind in NEVER_SEND else Resolution.AUTOMATIC
    return Choice(resolution, generic_wording(kind))


def abstract_silently(vault: Vault, screened: Sequence[Screened]) -> Rewrite:
    return Choices.remembered(vault, screened).rewrite(screened)


def sanitize_for_write(screener: Screener, vault: Vault, texts: Sequence[str], deadline: Deadline) -> Rewrite:
    """Scan the free-text fields of a write and abstract what is found, with no card. A failing Haiku gives a 503."""
    return abstract_silently(vault, screener.screen(texts, deadline, vault=vault))
