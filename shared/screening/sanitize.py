"""Turns screened text into the only kind that the store accepts."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from shared.core.deadline import Deadline
from shared.core.ids import new_id
from shared.pii.spans import NEVER_SEND, EntityType, Span
from shared.screening.abstracting import Hidden, abstracted
from shared.screening.crisis_terms import without_helplines
from shared.screening.generic import GENERIC, REMOVED
from shared.screening.health_details import without_warning_signs
from shared.screening.labels import Labels
from shared.screening.ordinary_words import is_everyday_word, is_same_thing, name_parts
from shared.screening.screener import Screened, Screener
from shared.scrub.letters import NOUNS
from shared.store.abstractions import NOT_REMEMBERED, abstraction_id, remembered_entries
from shared.store.conversations import Thread, ThreadType
from shared.store.hidden_details import adding_hidden
from shared.store.pii_log import PiiAbstractionLog, PiiLogLine, Resolution, Surface
from shared.store.replacements import Replacement, splice
from shared.store.sanitized import SANITIZER_ONLY, Sanitized
from shared.store.vault import Change, Vault

OUR_OWN = {wording: Sanitized(wording, SANITIZER_ONLY) for wording in (REMOVED, *GENERIC.values())}


def generic_wording(kind: EntityType) -> Sanitized:
    return OUR_OWN[GENERIC.get(kind, REMOVED)]


@dataclass(frozen=True)
class Choice:
    resolution: Resolution
    wording: Sanitized | None = field(default=None, repr=False)
    """None for a dismissal, and where the words are left to us."""

    @property
    def keeps_excerpt(self) -> bool:
        return self.resolution is Resolution.DISMISSED


@dataclass(frozen=True)
class Rewrite:
    """Texts with their findings replaced, and a count of what became of the findings."""

    texts: list[Sanitized] = field(repr=False)
    outcomes: Counter[tuple[EntityType, Resolution]]
    replaced: Sequence[Sequence[Replacement]] = ()
    """For each text."""
    changes: Sequence[Change] = ()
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

    def to_write(self, vault: Vault, surface: Surface) -> list[Change]:
        """All that belongs in one transaction with the texts."""
        return [*self.log(vault, surface), *self.changes]


ChoicesByType = Mapping[str, Mapping[EntityType, Choice]]
"""By abstraction id, then by the type that the choice was made for."""


@dataclass(frozen=True, repr=False)
class Choices:
    """What to do with each finding. One with no choice gets an automatic wording."""

    vault: Vault
    by_id: ChoicesByType

    @classmethod
    def remembered(cls, vault: Vault, screened: Sequence[Screened]) -> Self:
        ids = {abstraction_id(vault, span.excerpt(each.text)) for each in screened for span in each.spans}
        by_id: dict[str, dict[EntityType, Choice]] = {}
        for entry in remembered_entries(vault).values() if ids else ():
            if entry.detail in ids and entry.type not in NOT_REMEMBERED:
                resolution = Resolution.REMEMBERED if entry.abstraction else Resolution.DISMISSED
                by_id.setdefault(entry.detail, {})[entry.type] = Choice(resolution, entry.own_wording)
        return cls(vault, by_id)

    def adding(self, choices: ChoicesByType) -> Self:
        merged = {key: {**self.by_id.get(key, {}), **by_type} for key, by_type in choices.items()}
        return type(self)(self.vault, {**self.by_id, **merged})

    def choice_for(self, text: str, span: Span) -> Choice | None:
        """A dismissal holds only for its own type, and never for a never-send value."""
        by_type = self.by_id.get(abstraction_id(self.vault, span.excerpt(text)), {})
        if (choice := by_type.get(span.type)) and not (choice.keeps_excerpt and span.type in NEVER_SEND):
            return choice
        hiding = (each for kind, each in by_type.items() if not each.keeps_excerpt and is_same_thing(kind, text, span))
        return next(hiding, None)

    def rewrite(self, screened: Sequence[Screened], thread: Thread | None = None) -> Rewrite:
        """In a thread, people and places keep their letters from turn to turn. After a conflict, call this again."""
        outcomes: Counter[tuple[EntityType, Resolution]] = Counter()
        hidden = [self._hidden_in(each, outcomes) for each in screened]
        automatic = [
            (each.span.excerpt(source.text), each.span.type)
            for source, details in zip(screened, hidden, strict=True)
            for each in details
            if each.wording is None
        ]
        mentions = Counter(each.span.type for details in hidden for each in details)
        # Outside a thread, a name that is mentioned once has nothing to be told apart from.
        unlettered = frozenset(kind for kind in NOUNS if thread is None and mentions[kind] == 1)
        texts = [each.text for each in screened]
        labels = Labels.load(self.vault, thread if mentions.keys() & NOUNS else None, texts)
        done = [abstracted(text, details, labels, unlettered) for text, details in zip(texts, hidden, strict=True)]
        changes: list[Change] = [*labels.to_store()]
        if thread is None or thread.type is not ThreadType.SOLO:
            changes += adding_hidden(self.vault, self._to_find_again(automatic))
        return Rewrite([Sanitized(text, SANITIZER_ONLY) for text, _ in done], outcomes, [at for _, at in done], changes)

    def _hidden_in(self, screened: Screened, outcomes: Counter[tuple[EntityType, Resolution]]) -> list[Hidden]:
        hidden = []
        for span in sorted(screened.spans):
            choice = self.choice_for(screened.text, span) or automatic_choice(span.type)
            outcomes[span.type, choice.resolution] += 1
            if not choice.keeps_excerpt:
                hidden.append(Hidden(span, choice.wording, choice.resolution is Resolution.REMEMBERED))
        return hidden

    def _to_find_again(self, details: Iterable[tuple[str, EntityType]]) -> dict[str, EntityType]:
        """Nobody has confirmed these, so an everyday word is left out: one false alarm must not hide it for weeks."""
        return {
            abstraction_id(self.vault, value): kind
            for excerpt, kind in set(details)
            if kind not in NOT_REMEMBERED
            for value in (excerpt, *name_parts(excerpt, kind))
            if (kind in NOUNS and value[0].isupper()) or not is_everyday_word(value)
        }


def with_replacements(text: str, wordings: Mapping[Span, str]) -> tuple[Sanitized, list[Replacement]]:
    """The spans come in order, and are all that is to be hidden in the text."""
    hidden, places = splice(text, ((span.start, span.end, words) for span, words in wordings.items()))
    replaced = [Replacement(start=at[0], end=at[1], type=span.type) for span, at in zip(wordings, places, strict=True)]
    return Sanitized(hidden, SANITIZER_ONLY), replaced


def automatic_choice(kind: EntityType) -> Choice:
    return Choice(Resolution.DROPPED if kind in NEVER_SEND else Resolution.AUTOMATIC)


def screen_for_write(screener: Screener, vault: Vault, texts: Sequence[str], deadline: Deadline) -> list[Screened]:
    """What to hide in the free-text fields of a write. A safety plan keeps its warning signs and its helplines."""
    return without_warning_signs([without_helplines(each) for each in screener.screen(texts, deadline, vault=vault)])


def sanitize_for_write(screener: Screener, vault: Vault, texts: Sequence[str], deadline: Deadline) -> Rewrite:
    """Scan the free-text fields of a write and abstract what is found, with no card. A failing Haiku gives a 503."""
    screened = screen_for_write(screener, vault, texts, deadline)
    return Choices.remembered(vault, screened).rewrite(screened)
