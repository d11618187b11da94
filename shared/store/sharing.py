"""The types of detail that a person lets Soc read as written in their own-words threads."""

from shared.pii.spans import EntityType
from shared.store.padding import Sealed
from shared.store.record import Record
from shared.store.vault import Vault


class Sharing(Record):
    KIND = "sharing"

    types: Sealed[tuple[EntityType, ...]] = ()


def shared_types(vault: Vault) -> frozenset[EntityType]:
    return frozenset(kind for sharing in vault.get_cached(Sharing, [Sharing.key()]) for kind in sharing.types)
