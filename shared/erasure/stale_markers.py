"""Removes the markers of analytics work on records that have expired.

With analytics off no job removes them, and each would go on showing when its message was written.
"""

from itertools import islice

from shared.store.conversations import Feedback, Message, Thread
from shared.store.due import Due, Work
from shared.store.record import has_expired
from shared.store.resumable import Steps
from shared.store.vault import Vault

MARKERS_A_STEP = 100
EXPIRING = tuple(kind.key("") for kind in (Thread, Message, Feedback))
SUBJECT_PREFIXES = {Work.ANALYTICS: "", Work.OBSERVATION: "", Work.CORPUS: Thread.key("")}
"""What turns a marker's subject into its record's sort key."""


def remove_stale_markers(vault: Vault) -> Steps:
    """A marker is written with its record, and an id is never used again, so none is removed too early."""
    table, owner = vault.table, vault.owner
    for work, prefix in SUBJECT_PREFIXES.items():
        start = Due.key(work, "")
        records = ((item["sk"], prefix + item["sk"].removeprefix(start)) for item in table.query(owner, start))
        expiring = ((marker, record) for marker, record in records if record.startswith(EXPIRING))
        while batch := dict(islice(expiring, MARKERS_A_STEP)):
            found = table.get_many(owner, batch.values())
            living = {key for key, item in found.items() if not has_expired(item, vault.now())}
            table.delete_many(owner, [marker for marker, record in batch.items() if record not in living])
            yield
