"""Goes through everyone: first their identity, then their records and keys, then any deletion."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from botocore.exceptions import ClientError

from functions.bridge.slot import Slot
from functions.deletion.erasure import PAST_RETURN
from pocketsoc.errors import CommandError
from pocketsoc.operator.restore.deletions import mend_deletion
from pocketsoc.operator.restore.findings import Doubt, Findings, Mend
from pocketsoc.operator.restore.identities import Identities, slots
from pocketsoc.operator.restore.keys import following_keys, merged_keys, without_withdrawn_keys
from pocketsoc.operator.restore.records import ACCOUNT, Records, account_in, kind_of, without_waiting_reset
from pocketsoc.operator.restore.tables import Items, Preview, WholeTable
from shared.core.runtime import Clock

IN_STEP = "in step"
DATES = ("createdAt", "updatedAt")


@dataclass(frozen=True)
class Pair:
    in_use: WholeTable
    replaced: WholeTable | None
    is_current: bool
    """It was not restored, or else the table that it replaces is known."""


@dataclass(frozen=True)
class Restore:
    reflections: Pair
    keys: Pair
    mapping: Pair
    bridge_was_restored: bool
    damaged: Collection[str]
    check_dates: bool
    now: Clock
    apply: bool

    def run(self) -> Counter[str]:
        owners, unowned = self._partitions()
        people, found = self._identities()
        counts: Counter[str] = Counter()
        for owner in sorted(people.keys() | owners):
            counts.update(self._person(owner, people.get(owner), found.get(owner, set())) or [IN_STEP])
        for partition in unowned:
            self._unowned(partition)
        return counts

    def _identities(self) -> tuple[dict[str, Slot], dict[str, Findings]]:
        table, replaced = self.mapping.in_use, self.mapping.replaced
        merged = Identities(table, replaced, self.now()) if replaced else None
        people = merged.slots if merged else {slot.pseudo_id: slot for slot in slots(table)}
        if not people:
            raise CommandError(f"{table.name} holds nobody; is it the Bridge's mapping table?")
        if merged and self.apply:
            merged.apply()
        return people, merged.found if merged else {}

    def _partitions(self) -> tuple[set[str], set[str]]:
        """The people who have an account, and the partitions that belong to nobody, such as a receipt's."""
        table, replaced = self.reflections.in_use, self.reflections.replaced
        if replaced is None:
            return (set(_accounts_if_allowed(table)) if self.bridge_was_restored else set()), set()
        (restored, written), (earlier, last_written) = self._survey(table), self._survey(replaced)
        if self.check_dates and written and last_written and written > last_written:
            raise CommandError(
                f"{table.name} holds later writing than {replaced.name}. Either the two names are swapped or it has "
                "been in use since the restore, and then that writing would be deleted. If the replaced table has "
                "merely lost its latest records, add --ignore-dates"
            )
        unowned = {key for key in restored | earlier if "#" in key or key == "upgrade"}
        return (restored | earlier) - unowned, unowned

    def _survey(self, table: WholeTable) -> tuple[set[str], datetime | None]:
        partitions, latest = set(), None
        for item in table.scan("pk", "sk", *DATES):
            partitions.add(item["pk"])
            if kind_of(item["sk"]) not in self.damaged:
                latest = max(filter(None, (latest, *_dates(map(item.get, DATES)))), default=None)
        return partitions, latest

    def _person(self, owner: str, slot: Slot | None, found: Findings) -> Findings:
        table, key_table = self.reflections.in_use, self.keys.in_use
        stored, stored_keys = table.partition(owner), key_table.partition(owner)
        records = self._records(owner, stored, found)
        account = account_in(records)
        erased = bool(account and account.state in PAST_RETURN) or bool(slot and slot.past_return)
        keys = stored_keys
        if not erased:
            if self.keys.replaced:
                keys = merged_keys(keys, self.keys.replaced.partition(owner), found)
            if self.reflections.is_current and account and Doubt.ACCOUNT_LOST not in found:
                keys = without_withdrawn_keys(keys, records, found)
            records = following_keys(records, keys, self.now(), found)
        if self.apply:
            key_table.change_partition(owner, stored_keys, keys)
            table.change_partition(owner, stored, records)
        if slot:
            reflections, keyrings = (
                (table, key_table) if self.apply else (Preview(table, records), Preview(key_table, keys))
            )
            trust_bridge = not self.bridge_was_restored
            found |= mend_deletion(
                reflections, keyrings, slot, self.now, bridge_is_current=trust_bridge, apply=self.apply
            )
        if erased:  # Nothing else about them matters any more.
            return found & {Mend.ERASE_AGAIN, Mend.IDENTITY}
        if slot is None:
            found.add(Doubt.NO_IDENTITY)
        elif not self.mapping.is_current:
            found.add(Doubt.NO_MAPPING)
        return found

    def _records(self, owner: str, stored: Items, found: Findings) -> Items:
        if replaced := self.reflections.replaced:
            return Records(stored, replaced.partition(owner), self.damaged, self.now(), found).merged()
        if self.reflections.is_current:
            return stored
        found.add(Doubt.NO_REFLECTIONS)
        return without_waiting_reset(stored, found)

    def _unowned(self, partition: str) -> None:
        """A snapshot that has gone was exported, and the place of a receipt that was never issued was cancelled."""
        table, replaced = self.reflections.in_use, self.reflections.replaced
        if self.apply and replaced:
            stored = table.partition(partition)
            lasting = {key: item for key, item in stored.items() if {"document", "completed"} & item.keys()}
            table.change_partition(partition, stored, lasting | replaced.partition(partition))


def _accounts_if_allowed(table: WholeTable) -> Iterator[str]:
    """The command has never needed `Scan` here. Without it, everyone who is found still counts as not checked."""
    try:
        yield from (item["pk"] for item in table.scan("pk", "sk") if item["sk"] == ACCOUNT)
    except ClientError as error:
        if error.response["Error"]["Code"] != "AccessDeniedException":
            raise


def _dates(values: Iterable[object]) -> Iterator[datetime]:
    for value in filter(None, values):
        with suppress(ValueError):
            yield datetime.fromisoformat(str(value)).astimezone()
