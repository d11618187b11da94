"""What a person chose to say instead of a private detail. The detail itself is known only by a keyed hash."""

from collections.abc import Callable, Mapping
from datetime import datetime

from shared.core import limits
from shared.core.models import Code
from shared.pii.normalise import fold
from shared.pii.spans import NEVER_SEND, EntityType
from shared.sealing.cipher import keyed_hasher
from shared.store.record import Part, Record
from shared.store.sanitized import Sanitized
from shared.store.vault import Vault

SHARDS = 16
NOT_REMEMBERED = NEVER_SEND | {EntityType.AMOUNT, EntityType.AGE, EntityType.DATE}
"""The same sum, age or date is seldom the same thing twice."""


class Abstraction(Part):
    id: Code
    type: EntityType
    abstraction: Sanitized | None = None
    """None where the person dismissed the detail as not private."""
    updated_at: datetime
    automatic: bool = False
    """The person left the words to us. `abstraction` is then only what the list of abstractions shows."""
    namesake_of: Code | None = None
    """The detail's hash, where an entry of another type already has that as its id: the other Georgia."""
    name_parts: tuple[Code, ...] = ()
    """The hash of each word of a full name, so that one of them alone is still found."""

    @property
    def own_wording(self) -> Sanitized | None:
        return None if self.automatic else self.abstraction

    @property
    def detail(self) -> str:
        return self.namesake_of or self.id


class AbstractionShard(Record):
    """The abstractions whose ids begin with one hex digit, so that one card's changes fit in one transaction."""

    KIND = "abstractions"
    FORMAT = 2

    digit: Code
    entries: tuple[Abstraction, ...] = ()

    def ids(self) -> tuple[str, ...]:
        return (self.digit,)


SHARD_KEYS = tuple(AbstractionShard.key(f"{digit:x}") for digit in range(SHARDS))
"""Pass these to `Vault.prefetch`, and reading the abstractions costs no call of its own."""


def abstraction_id(vault: Vault, excerpt: str) -> str:
    return detail_hasher(vault)(fold(excerpt))


def detail_hasher(vault: Vault) -> Callable[[str], str]:
    """Gives the `abstraction_id` of an excerpt that is already folded."""
    return keyed_hasher(vault.keyring.match_key, "excerpt")


def remembered_entries(vault: Vault) -> dict[str, Abstraction]:
    return {entry.id: entry for shard in vault.get_cached(AbstractionShard, SHARD_KEYS) for entry in shard.entries}


def new_abstraction(
    vault: Vault, detail: str, kind: EntityType, wording: Sanitized | None, taken: Mapping[str, Abstraction]
) -> Abstraction:
    """The entry for a detail of one type. It replaces that type's entry among those `taken`, and no other's."""
    entry = Abstraction(id=detail, type=kind, abstraction=wording, updated_at=vault.now())
    second_id = vault.keyed_hash("namesake", detail, kind)
    if second_id in taken or taken.get(detail, entry).type is not kind:
        return entry.model_copy(update={"id": second_id, "namesake_of": detail})
    return entry


def updated_shards(vault: Vault, changes: dict[str, Abstraction | None]) -> list[AbstractionShard]:
    """The records to write so that each id has its new abstraction, or none. A full shard takes no new id."""
    digits = {entry_id[0] for entry_id in changes}
    stored = {shard.digit: shard for shard in vault.get_cached(AbstractionShard, map(AbstractionShard.key, digits))}
    shards = []
    for digit in digits:
        shard = stored.get(digit) or AbstractionShard(digit=digit)
        entries = {entry.id: entry for entry in shard.entries} | {k: v for k, v in changes.items() if k[0] == digit}
        kept = [entry for entry in entries.values() if entry][: limits.REMEMBERED_ABSTRACTIONS // SHARDS]
        shards.append(shard.but(entries=tuple(sorted(kept, key=lambda entry: entry.id))))
    return shards
