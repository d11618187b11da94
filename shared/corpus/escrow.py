"""The keys to the training corpus, held under their authors. Nothing can be deleted from the corpus; a key can be.

A conversation has two items with the same sort key, written and destroyed together: its key, in the key table, and
its entry, in the reflection table, whose index is how a read-out finds the authors.
"""

import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from operator import itemgetter
from typing import Self

from shared.analytics.consent import ConsentHistory
from shared.aws.dynamo import Condition, Item
from shared.core.errors import Conflict
from shared.core.log import log_failure
from shared.corpus.facts import Facts
from shared.corpus.shapes import sealed_shape, shape_of
from shared.sealing.cipher import CannotOpen
from shared.sealing.lock import Locked
from shared.store.account import AccountState, ConsentTier
from shared.store.conversations import Thread
from shared.store.due import INDEX, REPLIES_FROM_MEMORY, SHARDS, Due, Work
from shared.store.padding import pad
from shared.store.record import open_item
from shared.store.store import Store
from shared.store.vault import Remove, Suspended, Unchanged, Vault

KIND = "corpus"
FORMAT = 2
FACTS_WIDTH = 512
READMIT_AFTER = timedelta(hours=1)
"""Long enough for the old key to be destroyed first."""
POSITIONS = 2**32
"""Each author has a fixed position in this range, so that the corpus can be read a stretch at a time."""
_PER_SHARD = POSITIONS // SHARDS


@dataclass(frozen=True, repr=False)
class Entry:
    owner: str
    thread_id: str
    id: str
    """Random, and new whenever the conversation is. It is all that a reader of the corpus sees of this."""
    first_written_at: datetime
    month: str
    """That of its last message."""
    for_review: bool
    facts: Facts
    from_memory: bool | None = False
    """One of its replies drew on memory. None for an entry from format 1, whose replies may have drawn on anything."""

    @classmethod
    def from_item(cls, vault: Vault, item: Item) -> Self:
        if item["format"] > FORMAT:
            raise ValueError("a corpus entry was written by a later release")
        written = datetime.fromisoformat(item["firstWrittenAt"])
        facts = Facts.model_validate(open_item(item, vault.cipher)["facts"])
        about = item["threadId"], item["id"], written, item["month"], item["forReview"]
        return cls(vault.owner, *about, facts, item.get("fromMemory"))

    def to_item(self, vault: Vault) -> Item:
        """Laid out as any record is, so that export and key rotation handle it without knowing it."""
        key, position = sort_key(self.thread_id), zlib.crc32(self.owner.encode())
        facts = vault.cipher().seal(pad(self.facts.model_dump_json().encode(), FACTS_WIDTH), record=key, field="facts")
        return {
            "pk": self.owner,
            "sk": key,
            "format": FORMAT,
            "rev": self.id,
            "sealed": {"facts": facts},
            "id": self.id,
            "threadId": self.thread_id,
            "month": self.month,
            "forReview": self.for_review,
            "fromMemory": self.from_memory,
            "firstWrittenAt": self.first_written_at.isoformat(),
            "dueShard": _shard(position // _PER_SHARD),
            "dueAt": position,
        }


def sort_key(thread_id: str) -> str:
    return f"{KIND}#{thread_id}"


def _shard(number: int) -> str:
    return f"corpus-entry#{number}"


def index_partitions() -> list[str]:
    return [_shard(number) for number in range(POSITIONS // _PER_SHARD)]


def deposit(store: Store, vault: Vault, entry: Entry, key: Item, *, thread: Thread, marker: Due) -> None:
    """Put a conversation's key in the place of the thread's last one, which leaves the older text unreadable.

    Raises `Conflict` if the account, the thread or the marker has changed since it was read. So a withdrawal either
    comes first and stops this write, or comes after and finds the key.
    """
    held = {**key, "pk": vault.owner, "sk": sort_key(thread.id), "format": FORMAT, "id": entry.id}
    vault.write(
        Unchanged(vault.account),
        Unchanged(thread),
        Remove(marker),
        store.table.put(entry.to_item(vault)),
        store.keys.table.put(held | sealed_shape(store, entry.facts)),
    )


def escrowed_key(store: Store, entry: Entry) -> Item | None:
    item = store.keys.table.get(entry.owner, sort_key(entry.thread_id))
    return item if item and item["id"] == entry.id else None


def destroy_keys(store: Store, owner: str, thread_id: str | None = None) -> None:
    """Make one thread's conversation, or all of a person's, unreadable for good. Safe to repeat."""
    tables = (store.keys.table, store.table)
    if thread_id is None:
        doomed = {item["sk"] for table in tables for item in table.query(owner, sort_key(""))}
    else:
        doomed = {sort_key(thread_id)}
    for key in doomed:
        store.table.write(*(table.delete(owner, key) for table in tables))


def destroy_keys_from_memory(store: Store, owner: str) -> None:
    """Make unreadable each conversation in which Soc may repeat a deleted thread. It is admitted again without that."""
    vault = store.find(owner)
    for item in store.table.query(owner, sort_key("")):
        if vault and item.get("fromMemory"):
            with suppress(Conflict, Suspended):  # It is waiting already, or its author is leaving.
                vault.write(Due(work=Work.CORPUS, subject=item["threadId"], at=store.now() + READMIT_AFTER))
            destroy_keys(store, owner, item["threadId"])


def authors(store: Store, start: int = 0, end: int = POSITIONS) -> Iterator[str]:
    """Everyone with an entry whose position is in this stretch, once each."""
    for number in range(start // _PER_SHARD, (end - 1) // _PER_SHARD + 1):
        values = {"shard": _shard(number), "first": start, "last": end - 1}
        stretch = Condition("dueShard = :shard AND dueAt BETWEEN :first AND :last", values)
        yield from dict.fromkeys(item["pk"] for item in store.table.query_index(INDEX, stretch))


def standing_entries(store: Store, owner: str) -> list[Entry]:
    """The person's conversations that may be used at this moment. One that does not open holds up no other."""
    entries = []
    for vault, item, _ in _standing(store, owner):
        try:
            entries.append(Entry.from_item(vault, item))
        except (CannotOpen, Locked, ValueError) as error:
            log_failure("corpus_entry_left_out", error)
    return entries


def standing_shapes(store: Store, owner: str, month: str) -> list[dict[str, str]]:
    """The theme, length and arc of that month's, in the order of their random ids. It needs none of their keys."""
    keys = [key for _, item, key in _standing(store, owner) if item["month"] == month]
    return [shape for key in sorted(keys, key=itemgetter("id")) if (shape := shape_of(store, key))]


def _standing(store: Store, owner: str) -> Iterator[tuple[Vault, Item, Item]]:
    """Each entry that consent still covers, with its key."""
    vault = store.find(owner)
    if vault is None or vault.account.state is not AccountState.ACTIVE or vault.account.locked:
        return
    # Read before the keys: a withdrawal's marker goes only after the keys that it destroys.
    withdrawing = {marker.subject for marker in vault.each(Due, Work.WITHDRAWAL)}
    if "all" in withdrawing or vault.consent_tier < ConsentTier.C:
        return
    history = ConsentHistory(vault, store.consent_version)
    keys = {key["id"]: key for key in store.keys.table.query(owner, sort_key(""))}
    for item in store.table.query(owner, sort_key("")):
        agreed = history.lowest_since(datetime.fromisoformat(item["firstWrittenAt"])) >= ConsentTier.C
        taken_back_by = {Thread.key(item["threadId"]), *([REPLIES_FROM_MEMORY] if item.get("fromMemory") else [])}
        if agreed and item["id"] in keys and not taken_back_by & withdrawing:
            yield vault, item, keys[item["id"]]
