"""The places that hold a person's data. Each is emptied by name: nothing is decrypted, and no kind is left out."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from functions.deletion.erasure import Erasure, OutOfTime
from functions.deletion.wiring import Deps
from shared.store.account import Account
from shared.store.audit import AuditAction, AuditEvent
from shared.store.deletion import Deletion
from shared.store.due import Due, Work

BATCH = 200
SECONDS_FOR_A_BATCH = 60

TOMBSTONE = (Account.key(), AuditEvent.key(AuditAction.ERASED))
UNTIL_THE_RECEIPT = (Deletion.key(), Due.key(Work.ERASURE, ""))
WITHDRAWALS = Due.key(Work.WITHDRAWAL, "")
"""Analytics removes these markers itself, once it has acted on them. Without analytics, withdrawals.py does."""


@dataclass(frozen=True)
class Place:
    name: str
    names: Callable[[Deps, str], Iterator[str]]
    """What is still to be removed for an owner, in ascending order, by a consistent read."""
    remove: Callable[[Deps, str, list[str]], None]
    counted_as: Callable[[str], str]

    def empty(self, erasure: Erasure) -> None:
        names = self.names(erasure.deps, erasure.owner)
        while batch := list(islice(names, BATCH)):
            self._count(erasure, batch)
            self.remove(erasure.deps, erasure.owner, batch)
            if erasure.deadline.seconds_left < SECONDS_FOR_A_BATCH:
                raise OutOfTime

    def is_empty(self, deps: Deps, owner: str) -> bool:
        return next(self.names(deps, owner), None) is None

    def _count(self, erasure: Erasure, batch: list[str]) -> None:
        """Before removing, and with a mark of how far, so that a crash neither loses a count nor doubles one."""
        so_far = erasure.deletion
        if new := [name for name in batch if name.encode() > so_far.counted_to.get(self.name, b"")]:
            removed = Counter(so_far.removed) + Counter(map(self.counted_as, new))
            erasure.save(removed=dict(removed), counted_to=so_far.counted_to | {self.name: new[-1].encode()})


def _key_names(deps: Deps, owner: str) -> Iterator[str]:
    return (item["sk"] for item in deps.store.keys.table.query(owner))


def _record_names(deps: Deps, owner: str) -> Iterator[str]:
    names = (item["sk"] for item in deps.store.table.query(owner))
    return (name for name in names if name not in TOMBSTONE + UNTIL_THE_RECEIPT and not name.startswith(WITHDRAWALS))


def _kind(sort_key: str) -> str:
    kind = sort_key.partition("#")[0]
    return kind if re.fullmatch(r"[a-z-]{1,40}", kind) else "other"


def _remove_files(deps: Deps, owner: str, names: list[str]) -> None:
    for name in names:
        deps.files.delete(owner, name)


KEYS = Place("keys", _key_names, lambda deps, *what: deps.store.keys.table.delete_many(*what), lambda _: "key")
RECORDS = Place("records", _record_names, lambda deps, *what: deps.store.table.delete_many(*what), _kind)
FILES = Place("files", lambda deps, owner: deps.files.names(owner), _remove_files, lambda _: "file")
PLACES = (KEYS, RECORDS, FILES)
