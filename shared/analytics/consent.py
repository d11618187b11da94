"""Consent covers only what was written while it stood, and only if it has stood ever since."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from shared.core.ids import time_of
from shared.store.account import ConsentTier
from shared.store.conversations import Message, Role
from shared.store.memory import Memory, MemoryKind
from shared.store.provenance import Provenance
from shared.store.vault import Vault

HISTORY = "consent#"


def provenance_of(prompt: Iterable[Message | Memory]) -> Provenance:
    """For what a model writes after reading these records, of which there must be at least one."""
    sources = [_as_source(record) for record in prompt]
    return Provenance(
        since=min(source.since for source in sources),
        consent_tier=min(source.consent_tier for source in sources),
        from_crisis=any(source.from_crisis for source in sources),
        from_memory=any(source.from_memory for source in sources),
    )


def drew_on_memory(message: Message) -> bool:
    return _as_source(message).from_memory


def _as_source(record: Message | Memory) -> Provenance:
    since = record.created_at
    if isinstance(record, Message):
        tier, crisis, by_model = record.consent_tier, record.crisis, record.role is Role.ASSISTANT
    else:
        # A memory stores no tier: the history of consent since it was written decides.
        tier, crisis = ConsentTier.D, False
        by_model = record.kind is MemoryKind.SUMMARY or record.id == record.thread_id  # Soc's record has that id.
        if record.thread_id and not record.provenance:  # A root or an echo may quote any part of its thread.
            since = min(since, time_of(record.thread_id))
    # If nobody noted what the model had read, it may have been anything.
    read = record.provenance or Provenance(since=since, consent_tier=ConsentTier.A if by_model else tier)
    return Provenance(
        since=min(since, read.since),
        consent_tier=min(tier, read.consent_tier),
        from_crisis=crisis or read.from_crisis,
        from_memory=(by_model and isinstance(record, Memory)) or read.from_memory,
    )


@dataclass(repr=False)
class ConsentHistory:
    vault: Vault
    current_version: str

    def lowest_since(self, moment: datetime) -> ConsentTier:
        granted_at = self.vault.account.consent.granted_at
        if self.vault.consent_tier is ConsentTier.A or granted_at is None or granted_at <= moment:
            return self.vault.consent_tier
        earlier = [ConsentTier.A, *(tier for at, tier in self._changes if at <= moment)]
        return min(earlier[-1], self.vault.consent_tier, *(tier for at, tier in self._changes if at > moment))

    def tier_of(self, record: Message | Memory) -> ConsentTier:
        """How far its text may go: no further than the least consented text that it was derived from."""
        source, deleted_at = _as_source(record), self.vault.account.memory_withdrawn_at
        may_repeat_a_deleted_thread = source.from_memory and deleted_at is not None and source.since <= deleted_at
        if source.from_crisis or may_repeat_a_deleted_thread:
            return ConsentTier.A
        return min(source.consent_tier, self.lowest_since(source.since))

    @cached_property
    def _changes(self) -> list[tuple[datetime, ConsentTier]]:
        """Oldest first. Consent to other wording counts as none."""
        return [
            (
                datetime.fromisoformat(change["at"]),
                ConsentTier(change["tier"]) if change["version"] == self.current_version else ConsentTier.A,
            )
            for change in self.vault.table.query(self.vault.owner, HISTORY)
        ]
