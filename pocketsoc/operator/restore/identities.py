"""What the mapping table should hold. The recovery role may only scan it, so both tables are read whole."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime

from functions.bridge.mapping import SLOT, link_items, slot_item
from functions.bridge.slot import Slot, State, Step
from pocketsoc.operator.restore.findings import Doubt, Findings, Mend
from pocketsoc.operator.restore.tables import WholeTable
from shared.aws.dynamo import Item


def slots(mapping: WholeTable) -> Iterator[Slot]:
    """Without any attribute that holds an identity."""
    for item in mapping.scan("sk", "pseudoId", "state", "heldAt", "deletedAtClerk"):
        if item.pop("sk") == SLOT:
            yield Slot.model_validate(item)


class Identities:
    """The later revision of each slot wins, and the links are made again from the slots."""

    def __init__(self, restored: WholeTable, replaced: WholeTable, now: datetime) -> None:
        self._table, self._now = restored, now
        self._stored, later = ({item["pk"]: item for item in table.scan()} for table in (restored, replaced))
        self._markers = {key: item for key, item in (self._stored | later).items() if _is_marker(item)}
        self.slots = _slots_in(self._stored)
        self.found: dict[str, Findings] = defaultdict(set)
        self._wanted = {owner: self._stored[owner] for owner in self.slots}
        for owner, slot in _slots_in(later).items():
            if (earlier := self.slots.get(owner)) is None or slot.revision > earlier.revision:
                self.found[owner].add(Mend.IDENTITY if earlier else Mend.JOINED)
                self.slots[owner], self._wanted[owner] = slot, later[owner]
        for owner in self.slots.keys() - _slots_in(later).keys():
            self.found[owner].add(Mend.RECOVERED)
        for slot in sorted(self.slots.values(), key=lambda slot: slot.created_at or now):
            self._link(slot)
        self._wanted = self._markers | self._wanted

    def apply(self) -> None:
        table = self._table
        for key, item in self._wanted.items():
            if item != self._stored.get(key):
                table.write(table.put(item))
        for key, item in self._stored.items():
            if key not in self._wanted and item["sk"] != SLOT:  # A link to someone who has been forgotten.
                table.write(table.delete(key, item["sk"]))

    def _link(self, slot: Slot) -> None:
        """The oldest slot comes first, so someone who was given a second pseudoId gets their first journal back."""
        owner, links = slot.pseudo_id, link_items(slot)
        if not slot.closed and any(link["pk"] in self._markers for link in links):
            slot = self._deleted_at_clerk(slot)
            links = link_items(slot)
        for link in links:
            if link["pk"] in self._wanted:
                self.found[owner].add(Doubt.TWO_JOURNALS)
            elif self._wanted.setdefault(link["pk"], link) != self._stored.get(link["pk"]) and not self.found[owner]:
                self.found[owner].add(Mend.IDENTITY)

    def _deleted_at_clerk(self, slot: Slot) -> Slot:
        """Their user was deleted while the replaced table had lost their slot, so nobody told the app account."""
        held = slot.but(state=State.HELD, held_at=slot.held_at or self._now, deleted_at_clerk=True)
        held = held.but(revision=slot.revision + 1).owing(Step.ANNOUNCE_DELETION).billing_changed()
        self.slots[slot.pseudo_id], self._wanted[slot.pseudo_id] = held, slot_item(held, self._now)
        self.found[slot.pseudo_id].add(Mend.IDENTITY)
        return held


def _slots_in(items: dict[str, Item]) -> dict[str, Slot]:
    """A slot that cannot be read counts as lost."""
    found = {}
    for owner, item in items.items():
        if item["sk"] == SLOT:
            with suppress(ValueError):
                found[owner] = Slot.model_validate(item, extra="ignore")
    return found


def _is_marker(item: Item) -> bool:
    return item["sk"] != SLOT and item.get("closed") is True and "pseudoId" not in item
