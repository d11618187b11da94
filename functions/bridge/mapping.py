"""The three-way mapping: a slot under the pseudoId, and a link to it under each outside id.

The links are items, not an index, so that every look-up is consistent. Saving a slot rewrites them in the same
transaction, on condition that nobody has saved it since it was read.
"""

import hashlib
import random
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Literal

from functions.bridge.slot import FREE_TIER, Slot
from shared.aws.dynamo import ABSENT, Action, Condition, Item, Table, retry_conflicts
from shared.core.errors import Conflict
from shared.core.models import Model
from shared.core.runtime import Clock

DUE_INDEX = "due"
SHARDS = 8
OWED, MARKERS = "owed", "markers"
SLOT, LINK = "slot", "link"
LONGEST_CLERK_TOKEN = timedelta(days=1)
DAY_SECONDS = 86_400
STORAGE_ATTRIBUTES = ("pk", "sk", "dueShard", "dueAt")


class ClerkLink(Model):
    """Enough to answer a sign-in. With no pseudoId it is a marker: it only turns away a deleted user's last tokens."""

    v: Literal[1] = 1
    pseudo_id: str | None = None
    tier: str = FREE_TIER
    closed: bool = False


class Mapping:
    def __init__(self, table: Table, now: Clock) -> None:
        self._table = table
        self._now = now

    def slot(self, pseudo_id: str) -> Slot | None:
        item = self._table.get(pseudo_id, SLOT)
        return Slot.model_validate(_fields(item)) if item else None

    def linked_slot(self, pseudo_id: str) -> Slot:
        """A slot that is known to exist. None is ever removed."""
        if (slot := self.slot(pseudo_id)) is None:
            raise LookupError("a link has no slot")
        return slot

    def clerk_link(self, user_id: str) -> ClerkLink | None:
        item = self._table.get(_key("clerk", user_id), LINK)
        return ClerkLink.model_validate(_fields(item)) if item else None

    def pseudo_id_of_customer(self, customer_id: str) -> str | None:
        item = self._table.get(_key("stripe", customer_id), LINK)
        return str(item["pseudoId"]) if item else None

    def save(self, slot: Slot) -> Slot:
        """Raises `Conflict` if the slot has changed since it was read or, for a new one, if its user has a link."""
        return self._write(slot, self._links(slot))

    def change(self, pseudo_id: str, edit: Callable[[Slot], Slot]) -> Slot:
        """Apply `edit` to the newest slot. An edit that returns its argument writes nothing."""

        def attempt() -> Slot:
            slot = self.linked_slot(pseudo_id)
            edited = edit(slot)
            return slot if edited is slot else self.save(edited)

        return retry_conflicts(attempt)

    def unlink_customer(self, slot: Slot) -> Slot:
        without = slot.but(stripe_customer_id=None)
        return self._write(without, self._links(without) + self._drop_stripe_link(slot))

    def unlink(self, slot: Slot) -> Slot:
        """Null both ids and keep the slot."""
        marker = [self._put_marker(slot.clerk_user_id)] if slot.clerk_user_id else []
        return self._write(slot.forgotten(), marker + self._drop_stripe_link(slot))

    def turn_away(self, user_id: str) -> None:
        """Mark a user who was deleted before they had a slot. Raises `Conflict` if they have just got one."""
        self._table.write(self._put_marker(user_id, ABSENT))

    def owing(self) -> Iterator[str]:
        """The pseudoIds of the slots that owe a step; within a shard, the one that has waited longest first."""
        return self._due(OWED)

    def drop_expired_markers(self) -> Iterator[str]:
        """Yields once for each marker that it removes."""
        for key in self._due(MARKERS):
            with suppress(Conflict):
                self._table.write(self._table.delete(key, LINK, Condition("attribute_not_exists(pseudoId)")))
                yield key

    def _write(self, slot: Slot, links: list[Action]) -> Slot:
        saved = slot.but(revision=slot.revision + 1)
        unchanged = Condition("revision = :read", {"read": slot.revision}) if slot.revision else ABSENT
        self._table.write(self._table.put(slot_item(saved, self._now()), unchanged), *links)
        return saved

    def _links(self, slot: Slot) -> list[Action]:
        only_if = None if slot.revision else ABSENT  # A new slot has only its user's link.
        return [self._table.put(link, only_if) for link in link_items(slot)]

    def _drop_stripe_link(self, slot: Slot) -> list[Action]:
        return [self._table.delete(_key("stripe", slot.stripe_customer_id), LINK)] if slot.stripe_customer_id else []

    def _put_marker(self, user_id: str, only_if: Condition | None = None) -> Action:
        # A whole day, so that the marker cannot be matched to a slot by its time.
        due = _due_attributes(MARKERS, user_id, _end_of_day(self._now() + LONGEST_CLERK_TOKEN))
        return self._table.put(_link_item("clerk", user_id, _dump(ClerkLink(closed=True)) | due), only_if)

    def _due(self, kind: str) -> Iterator[str]:
        for shard in random.sample(range(SHARDS), SHARDS):  # A run that is cut short must not favour one shard.
            values = {"shard": f"{kind}#{shard}", "now": int(self._now().timestamp())}
            for item in self._table.query_index(DUE_INDEX, Condition("dueShard = :shard AND dueAt <= :now", values)):
                yield item["pk"]


def slot_item(slot: Slot, now: datetime) -> Item:
    due = _due_attributes(OWED, slot.pseudo_id, int(now.timestamp())) if slot.owed else {}
    return {"pk": slot.pseudo_id, "sk": SLOT, **slot.model_dump(mode="json"), **due}


def link_items(slot: Slot) -> list[Item]:
    links = []
    if slot.clerk_user_id:
        links.append(_link_item("clerk", slot.clerk_user_id, _dump(clerk_link_to(slot))))
    if slot.stripe_customer_id:
        links.append(_link_item("stripe", slot.stripe_customer_id, {"v": 1, "pseudoId": slot.pseudo_id}))
    return links


def _link_item(service: str, outside_id: str, fields: Item) -> Item:
    return {"pk": _key(service, outside_id), "sk": LINK, **fields}


def clerk_link_to(slot: Slot) -> ClerkLink:
    return ClerkLink(pseudo_id=slot.pseudo_id, tier=slot.tier, closed=slot.closed)


def _key(service: str, outside_id: str) -> str:
    """Hashed, so that a marker does not hold the id and neither do DynamoDB's key-level audit logs."""
    return f"{service}#{hashlib.sha256(outside_id.encode(errors='surrogatepass')).hexdigest()}"


def _due_attributes(kind: str, spread_by: str, at: int) -> Item:
    return {"dueShard": f"{kind}#{zlib.crc32(spread_by.encode()) % SHARDS}", "dueAt": at}


def _end_of_day(moment: datetime) -> int:
    return (int(moment.timestamp()) // DAY_SECONDS + 1) * DAY_SECONDS


def _dump(link: ClerkLink) -> Item:
    return link.model_dump(exclude_none=True)


def _fields(item: Item) -> Item:
    return {name: value for name, value in item.items() if name not in STORAGE_ATTRIBUTES}
