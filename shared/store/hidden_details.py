"""What is kept about details that were hidden automatically: keyed hashes, sealed, for as long as a message lasts."""

from datetime import datetime, timedelta
from typing import Annotated

from shared.core.models import Code
from shared.pii.spans import EntityType
from shared.store.padding import Padded
from shared.store.record import Part, Record
from shared.store.vault import Overwrite, Vault

RECENT_DETAILS = 500
RENEWED_AFTER = timedelta(days=1)


class HiddenDetail(Part):
    id: Code
    type: EntityType
    seen_at: datetime


class HiddenDetails(Record):
    """The person's most recent, across threads."""

    KIND = "hidden-details"

    details: Annotated[tuple[HiddenDetail, ...], Padded(1024)] = ()
    updated_at: datetime

    def ids(self) -> tuple[str, ...]:
        return ("all",)


HIDDEN_DETAILS_KEY = HiddenDetails.key("all")


def recently_hidden(vault: Vault) -> list[HiddenDetail]:
    """Oldest first."""
    now = vault.now()
    oldest = now - (vault.account.conversation_expiry(now) - now)
    stored = vault.get_cached(HiddenDetails, [HIDDEN_DETAILS_KEY])
    return [detail for record in stored for detail in record.details if detail.seen_at > oldest]


def adding_hidden(vault: Vault, types: dict[str, EntityType]) -> list[Overwrite]:
    """The write that adds these ids, if any is new. It never conflicts: of two at once, the later one wins."""
    now = vault.now()
    known = {detail.id: detail for detail in recently_hidden(vault)} if types else {}
    if all(key in known and now - known[key].seen_at < RENEWED_AFTER for key in types):
        return []
    details = [detail for key, detail in known.items() if key not in types]
    details += [HiddenDetail(id=key, type=kind, seen_at=now) for key, kind in types.items()]
    expiry = vault.account.conversation_expiry(now)
    return [Overwrite(HiddenDetails(details=tuple(details[-RECENT_DETAILS:]), updated_at=now, expires_at=expiry))]
