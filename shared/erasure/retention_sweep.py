"""Removes a person's expired records and gives the others a new end. It opens nothing, so a lock does not stop it."""

import secrets
from collections.abc import Iterator
from datetime import datetime, timedelta

from pydantic_core import to_jsonable_python

from shared.aws.dynamo import Condition, Item, retry_conflicts
from shared.core.ids import time_of
from shared.erasure.retention_markers import Scope, Walk, earliest, sweep_by
from shared.store.attachment_files import file_due
from shared.store.conversations import Attachment, Feedback, Message, Role, Thread
from shared.store.due import Work
from shared.store.hidden_details import HiddenDetails
from shared.store.idempotency import IdempotencyRecord
from shared.store.labels import ThreadLabels
from shared.store.memory import Memory, MemoryKind
from shared.store.pii_log import PiiAbstractionLog
from shared.store.record import has_expired
from shared.store.resumable import UNTIL_ERASURE, Steps
from shared.store.vault import Change, Remove, Vault

# Threads come first: one that ends hides all that lies under it, and one that is extended must outlive it.
CONVERSATIONS = tuple(
    kind.key("") for kind in (Thread, Message, Feedback, Attachment, PiiAbstractionLog, ThreadLabels, HiddenDetails)
)
SUMMARIES = (Memory.key(MemoryKind.SUMMARY.shelf, ""),)
PREFIXES: dict[str, tuple[str, ...]] = {
    Scope.CONVERSATIONS: CONVERSATIONS,
    Scope.SUMMARIES: SUMMARIES,
    Scope.EXPIRY: (*CONVERSATIONS, *SUMMARIES, IdempotencyRecord.key("")),
}
# A step is one transaction, which takes 100 actions and 4 MB.
CHANGES_A_STEP = 90
BYTES_A_STEP = 3_000_000
ITEMS_A_STEP = 1_000
SECOND_PASS_AFTER = timedelta(minutes=15)
BETWEEN_SWEEPS = timedelta(days=1)


def walk_if_due(vault: Vault, scope: Scope) -> Steps:
    while retry_conflicts(lambda: _step(vault, scope)):
        yield


def ends_earlier(vault: Vault, scope: Scope, days: int) -> Iterator[bool]:
    """For each stored message or summary: whether it is a live entry that ends before a limit of `days` would have it.

    A reply ends with its message, and is not counted by itself.
    """
    now = vault.now()
    for item in vault.table.query(vault.owner, SUMMARIES[0] if scope is Scope.SUMMARIES else Message.key("")):
        is_entry = "expiresAt" in item and item.get("role") != Role.ASSISTANT and not has_expired(item, now)
        written = _counted_from(item)
        yield bool(is_entry and written and datetime.fromisoformat(item["expiresAt"]) < written + timedelta(days))


def _step(vault: Vault, scope: Scope) -> bool:
    """Whether more is left. The marker is written with the changes, so a walk that was superseded changes nothing."""
    walk, now = vault.get(Walk, Work.RETENTION, scope), vault.now()
    if walk is None or walk.at > now:
        return False
    changes: list[Change] = []
    size, next_expiry = 0, walk.next_expiry
    for count, item in enumerate(_items_left(vault, walk), 1):
        if "expiresAt" in item:
            stored = datetime.fromisoformat(item["expiresAt"])
            end = now if has_expired(item, now) else _end_under(walk, item, stored)
            if end <= now or end != stored:
                changes += _ending(vault, item, end, now)
                size += sum(map(len, item.get("sealed", {}).values()))
            next_expiry = earliest(next_expiry, end if end > now else None)
        if len(changes) >= CHANGES_A_STEP or size >= BYTES_A_STEP or count >= ITEMS_A_STEP:
            vault.write(walk.but(after=item["sk"], next_expiry=next_expiry), *changes, while_in=UNTIL_ERASURE)
            return True
    vault.write(*_finished(vault, walk, next_expiry), *changes, while_in=UNTIL_ERASURE)
    return False


def _items_left(vault: Vault, walk: Walk) -> Iterator[Item]:
    prefixes = PREFIXES[walk.subject]
    start = next((n for n, prefix in enumerate(prefixes) if walk.after.startswith(prefix)), 0)
    for prefix in prefixes[start:]:
        yield from vault.table.query(vault.owner, prefix, after=walk.after if walk.after.startswith(prefix) else None)


def _end_under(walk: Walk, item: Item, stored: datetime) -> datetime:
    if walk.days is None or walk.requested_at is None or (written := _counted_from(item)) is None:
        return stored
    limit = timedelta(walk.days)
    if written <= walk.requested_at:
        return written + limit
    # Anything newer was written under its own setting. A thread must still outlive its older messages.
    older_thread = item["sk"].startswith(Thread.key("")) and time_of(item["id"]) <= walk.requested_at
    return max(stored, walk.requested_at + limit) if older_thread else stored


def _counted_from(item: Item) -> datetime | None:
    """A reply, its feedback and an attachment carry their message's id, and so end with it."""
    match item["sk"].partition("#")[0]:
        case Thread.KIND | ThreadLabels.KIND | HiddenDetails.KIND:
            return datetime.fromisoformat(item["updatedAt"])
        case Attachment.KIND:
            return time_of(item["messageId"]) if "messageId" in item else None
        case Message.KIND | Feedback.KIND if item["id"] != item["threadId"]:
            return time_of(item["id"])
        case _:
            return datetime.fromisoformat(item["createdAt"])


def _ending(vault: Vault, item: Item, end: datetime, now: datetime) -> list[Change]:
    table, as_read = vault.table, Condition("rev = :rev", {"rev": item["rev"]})
    is_attachment = item["sk"].startswith(Attachment.key(""))
    marker = [file_due(Attachment.from_item(item, vault.cipher).path, end)] if is_attachment else []
    if end <= now:
        return [table.delete(vault.owner, item["sk"], as_read), *marker]
    values = {"end": to_jsonable_python(end), "ttl": int(end.timestamp()), "next": secrets.token_hex(8)}
    change = Condition("SET expiresAt = :end, #ttl = :ttl, rev = :next", values)
    return [table.update(vault.owner, item["sk"], change, as_read), *marker]


def _finished(vault: Vault, walk: Walk, next_expiry: datetime | None) -> list[Change]:
    now, rewound = vault.now(), walk.but(after="", next_expiry=None)
    if walk.subject == Scope.EXPIRY:
        return [rewound.but(at=max(next_expiry, now + BETWEEN_SWEEPS)) if next_expiry else Remove(walk)]
    return [
        Remove(walk) if walk.applied else rewound.but(applied=True, at=now + SECOND_PASS_AFTER),
        *([sweep_by(vault, next_expiry)] if next_expiry else []),
    ]
