"""Seals what format 1 kept in clear, and keeps the corpus's shapes in step with their author's lock."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from enum import StrEnum

from shared.aws.dynamo import Condition, Item, retry_conflicts
from shared.core.errors import Conflict
from shared.core.log import log_failure
from shared.core.models import Code
from shared.corpus import escrow
from shared.corpus.shapes import with_shape
from shared.sealing.cipher import CannotOpen
from shared.store.account import Account
from shared.store.conversations import Message
from shared.store.due import INDEX, Due, Work, index_partitions
from shared.store.observations import Observation
from shared.store.pii_log import PiiAbstractionLog
from shared.store.record import Record, has_expired
from shared.store.resumable import UNTIL_ERASURE, Steps
from shared.store.store import Store
from shared.store.vault import Change, Overwrite, Remove, Suspended, Vault


class Part(StrEnum):
    RECORDS = "records"
    """Crisis flags, entity types and emotional tags. Sealing them needs the person's keys."""
    SHAPES = "shapes"


class Reseal(Due):
    """The subject is a `Part`."""

    work: Work = Work.RESEAL
    after: Code = ""
    """The last sort key that was dealt with."""


KINDS: dict[str, type[Record]] = {kind.KIND: kind for kind in (Message, Observation, PiiAbstractionLog)}
PREFIXES = {Part.RECORDS: sorted(f"{kind}#" for kind in (*KINDS, escrow.KIND)), Part.SHAPES: [escrow.sort_key("")]}
# A step is one transaction, which takes 100 actions and 4 MB.
CHANGES_A_STEP = 50
BYTES_A_STEP = 3_000_000
ITEMS_A_STEP = 200
SEARCH = ("upgrade", "reseal")
SEARCHES = 2
"""The second, a day later, finds what the old release wrote while the new one was being deployed."""
A_DAY = timedelta(days=1)


def mark_everyone(store: Store) -> Steps:
    """Give markers to everyone who has a message or a corpus entry. The index of due work lists them all."""
    table = store.table
    place = table.get(*SEARCH) or {"pk": SEARCH[0], "sk": SEARCH[1], "format": 1, "searches": 0, "partition": 0}
    if place["searches"] >= SEARCHES or ("at" in place and datetime.fromisoformat(place["at"]) > store.now()):
        return
    partitions = [*index_partitions(Work.SUMMARY), *index_partitions(Work.RETENTION), *escrow.index_partitions()]
    for number, partition in list(enumerate(partitions))[place["partition"] :]:
        after = place.get("after") if number == place["partition"] else None
        for key in table.query_index(INDEX, Condition("dueShard = :shard", {"shard": partition}), after):
            if vault := store.find(key["pk"]):
                with suppress(Suspended):
                    markers = (Overwrite(Reseal(subject=part, at=store.now())) for part in Part)
                    vault.write(*markers, while_in=UNTIL_ERASURE)
            last = {name: key[name] for name in ("pk", "sk", "dueShard", "dueAt")}
            table.write(table.put(place | {"partition": number, "after": last}))
            yield
    again = (store.now() + A_DAY).isoformat()
    table.write(table.put(place | {"searches": place["searches"] + 1, "partition": 0, "after": None, "at": again}))


def shapes_to_follow_lock(vault: Vault) -> list[Change]:
    """For the write that sets or removes a lock."""
    in_corpus = next(vault.table.query(vault.owner, escrow.sort_key(""), page_size=1), None)
    return [Overwrite(Reseal(subject=Part.SHAPES, at=vault.now()))] if in_corpus else []


def reseal_in_a_job(store: Store, vault: Vault) -> Steps:
    """A locked person's records wait for their next unlock, or for the lock to be removed."""
    yield from reseal(store, vault, Part.SHAPES)
    if not vault.account.locked:
        yield from reseal(store, vault, Part.RECORDS)
    elif marker := vault.get(Reseal, Work.RESEAL, Part.RECORDS):
        with suppress(Conflict):
            vault.write(marker.but(at=vault.now() + A_DAY), while_in=UNTIL_ERASURE)


def reseal(store: Store, vault: Vault, part: Part) -> Steps:
    while retry_conflicts(lambda: _step(store, vault, part)):
        yield


def _step(store: Store, vault: Vault, part: Part) -> bool:
    """Whether more is left. A change of the lock replaces the marker for shapes, and so fails a step under way."""
    if (marker := vault.get(Reseal, Work.RESEAL, part)) is None:
        return False
    locked = vault.require(Account).locked
    changes: list[Change] = []
    size = 0
    for count, item in enumerate(_items_after(vault, PREFIXES[part], marker.after), 1):
        try:
            if part is Part.SHAPES:
                changes += with_shape(store, item, None if locked else escrow.Entry.from_item(vault, item).facts)
            elif item["format"] == 1 and not has_expired(item, vault.now()):
                changes.append(_in_todays_format(vault, item))
                size += sum(map(len, item.get("sealed", {}).values()))
        except (CannotOpen, ValueError) as error:  # One damaged record must not keep the others in clear.
            log_failure("record_not_resealed", error)
        if len(changes) >= CHANGES_A_STEP or size >= BYTES_A_STEP or count >= ITEMS_A_STEP:
            vault.write(marker.but(after=item["sk"]), *changes, while_in=UNTIL_ERASURE)
            return True
    vault.write(Remove(marker), *changes, while_in=UNTIL_ERASURE)
    return False


def _items_after(vault: Vault, prefixes: list[str], after: str) -> Iterator[Item]:
    for prefix in prefixes:
        if after.startswith(prefix):
            yield from vault.table.query(vault.owner, prefix, after=after)
        elif after < prefix:
            yield from vault.table.query(vault.owner, prefix)


def _in_todays_format(vault: Vault, item: Item) -> Change:
    if kind := KINDS.get(item["sk"].partition("#")[0]):
        return kind.from_item(item, vault.cipher)
    as_read = Condition("rev = :rev", {"rev": item["rev"]})
    return vault.table.put(escrow.Entry.from_item(vault, item).to_item(vault), as_read)
