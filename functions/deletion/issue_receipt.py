"""What a receipt says. It names nobody: its id is the first part of the person's receipt code."""

from datetime import date, datetime, timedelta
from typing import Any

from functions.deletion.erasure import Erasure
from shared.erasure.monthly_counts import count_erasure
from shared.store.account import AccountState
from shared.store.due import Due, Work
from shared.store.receipt_storage import Receipts
from shared.store.vault import Remove

KEY_BACKUP_DAYS = 7
REFLECTION_BACKUP_DAYS = 35
MAPPING_BACKUP_DAYS = 35


def issue_receipt(erasure: Erasure) -> None:
    """The same write removes the last link between the pseudoId and the receipt."""
    vault, deletion = erasure.vault, erasure.deletion
    document = erasure.deps.receipt_keys.sign(_statement(erasure, vault.now()))
    vault.write(
        Receipts(vault.table).issue(deletion.receipt_id, document),
        Remove(deletion),
        count_erasure(vault.table, vault.now()),
        vault.table.delete(vault.owner, Due.key(Work.ERASURE, "")),
        while_in=[AccountState.ERASED],
    )


def _statement(erasure: Erasure, now: datetime) -> dict[str, Any]:
    deletion = erasure.deletion
    return {
        "id": deletion.receipt_id,
        "requestedAt": f"{deletion.requested_at:%Y-%m-%dT%H:%M:%SZ}",
        "erasedAt": f"{now:%Y-%m-%dT%H:%M:%SZ}",
        "identity": "forgotten" if erasure.bridge_knew_them else "unknown",
        "removed": dict(sorted(deletion.removed.items())),
        "expiresBy": {
            "keyBackups": _after(now.date(), KEY_BACKUP_DAYS),
            "reflectionBackups": _after(now.date(), REFLECTION_BACKUP_DAYS),
            "mappingBackups": _after(now.date(), MAPPING_BACKUP_DAYS),
            "scrubbedText": now.date().isoformat(),  # No receipt is issued until analytics has given it all up.
        },
    }


def _after(day: date, days: int) -> str:
    return (day + timedelta(days=days)).isoformat()
