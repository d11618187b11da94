"""One person's records. A vault can reach nobody else's, and writes only while their account allows it."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice
from typing import TypeVar

from shared.aws.dynamo import Action, Condition, Item, Table
from shared.core.errors import Conflict, NotFound, Problem
from shared.core.models import Page, Paging
from shared.core.runtime import Clock
from shared.sealing.cipher import Cipher, keyed_hash
from shared.sealing.keys import Keyring
from shared.store.account import Account, AccountState, ConsentTier
from shared.store.record import Record, has_expired

R = TypeVar("R", bound=Record)


class Suspended(Problem):
    def __init__(self) -> None:
        super().__init__(403, "account_suspended", "This account is suspended because its deletion was asked for.")


@dataclass(frozen=True)
class Overwrite:
    """Store a record whatever is there now."""

    record: Record


@dataclass(frozen=True)
class Remove:
    """Delete a record that is still as it was read."""

    record: Record


@dataclass(frozen=True)
class Unchanged:
    """Write the rest only if this record is still as it was read."""

    record: Record


Change = Record | Overwrite | Remove | Unchanged | Action
"""A bare record is stored if it is new, or if nobody has changed it since it was read."""


@dataclass(repr=False)
class Vault:
    owner: str
    account: Account
    consent_tier: ConsentTier
    """The tier in force under today's wording."""
    table: Table
    now: Clock
    open_keyring: Callable[[], Keyring]
    uncounted_tokens: int = 0
    """Claude's tokens, which the next write adds to the account's count for the day."""
    _prefetched: dict[str, Item | None] = field(default_factory=dict)
    _cached: dict[str, Record | None] = field(default_factory=dict, init=False)
    _keyring: Keyring | None = field(default=None, init=False)

    @property
    def keyring(self) -> Keyring:
        if self._keyring is None:  # Before Python 3.12, `cached_property` would make all threads queue for KMS.
            self._keyring = self.open_keyring()
        return self._keyring

    def cipher(self) -> Cipher:
        return Cipher(self.owner, self.keyring.data_keys)

    def keyed_hash(self, *parts: str) -> str:
        return keyed_hash(self.keyring.match_key, *parts)

    def prefetch(self, *sort_keys: str) -> None:
        """Answer the next `get` of each of these from one call."""
        self._prefetched = dict.fromkeys(sort_keys) | self.table.get_many(self.owner, sort_keys)

    def prefetch_missing(self, *sort_keys: str) -> None:
        """Add to what is prefetched, leaving out what `get_cached` can already answer."""
        missing = [key for key in sort_keys if key not in self._prefetched and key not in self._cached]
        self._prefetched |= dict.fromkeys(missing) | self.table.get_many(self.owner, missing)

    def get(self, kind: type[R], *ids: str) -> R | None:
        key = kind.key(*ids)
        item = self._prefetched.pop(key) if key in self._prefetched else self.table.get(self.owner, key)
        record = kind.from_item(item, self.cipher) if item and not has_expired(item, self.now()) else None
        if isinstance(record, Account):  # A write of the account is guarded by its state as last read.
            self.account = self.account.but(state=record.state)
        return record

    def require(self, kind: type[R], *ids: str) -> R:
        if (record := self.get(kind, *ids)) is None:
            raise NotFound
        return record

    def get_many(self, kind: type[R], sort_keys: Iterable[str]) -> list[R]:
        return list(self._records(kind, self.table.get_many(self.owner, sort_keys).values()))

    def get_cached(self, kind: type[R], sort_keys: Iterable[str]) -> list[R]:
        """Like `get_many`, but a record is read or prefetched once, and again only after a write of it has failed."""
        keys = list(sort_keys)
        if unread := [key for key in keys if key not in self._cached]:
            items = self.table.get_many(self.owner, [key for key in unread if key not in self._prefetched])
            items |= {key: item for key in unread if (item := self._prefetched.pop(key, None))}
            self._cached |= dict.fromkeys(unread) | {
                each.sort_key: each for each in self._records(kind, items.values())
            }
        return [record for key in keys if isinstance(record := self._cached[key], kind)]

    def each(
        self, kind: type[R], *ids: str, newest_first: bool = False, page_size: int = 200, after: R | None = None
    ) -> Iterator[R]:
        """The records of a kind whose ids begin with `ids`, fetched and opened as they are consumed."""
        start = after.sort_key if after else None
        items = self.table.query(
            self.owner, kind.key(*ids, ""), after=start, backwards=newest_first, page_size=page_size
        )
        return self._records(kind, items)

    def page(
        self,
        kind: type[R],
        *ids: str,
        paging: Paging,
        newest_first: bool = False,
        where: Callable[[R], bool] = lambda _: True,
        max_bytes: int = 2_000_000,
    ) -> Page[R]:
        """A page ends early at `max_bytes`, which keeps a response within Lambda's payload limit."""
        prefix = kind.key(*ids, "")
        after = paging.cursor and prefix + paging.cursor.replace(".", "#")
        items = self.table.query(self.owner, prefix, after=after, backwards=newest_first, page_size=paging.limit + 1)
        records: list[R] = []
        size = 0
        for record in islice(filter(where, self._records(kind, items)), paging.limit + 1):
            size += len(record.model_dump_json().encode())
            if len(records) == paging.limit or (records and size > max_bytes):
                cursor = records[-1].sort_key.removeprefix(prefix).replace("#", ".")
                return Page.model_construct(items=records, next=cursor)
            records.append(record)
        return Page.model_construct(items=records)

    def write(self, *changes: Change, while_in: Collection[AccountState] = (AccountState.ACTIVE,)) -> dict[str, str]:
        """Make all the changes or none, and return each stored record's new `rev` by its sort key.

        The account's state is checked in the same transaction, so no write can land behind a deletion.
        """
        now = self.now()
        actions = [self._action(change, now) for change in changes]
        records = [record for change in changes if isinstance(record := getattr(change, "record", change), Record)]
        puts = [c.record if isinstance(c, Overwrite) else c for c in changes if isinstance(c, Record | Overwrite)]
        kept_cached = {record.sort_key: record for record in puts if record.sort_key in self._cached}
        for record in records:
            self._cached.pop(record.sort_key, None)
            self._prefetched.pop(record.sort_key, None)
        guarded = any(isinstance(record, Account) for record in records)
        if guarded and self.account.state not in while_in:
            raise Suspended
        try:
            self.table.write(*actions, *([] if guarded else [self.account_is_in(while_in, self.uncounted_tokens)]))
        except Conflict as conflict:
            if len(actions) in conflict.failed:
                raise Suspended from None
            raise
        if not guarded:
            self.uncounted_tokens = 0
        stored = [action.parameters["Item"] for action in actions if action.verb == "Put"]
        revs = {item["sk"]["S"]: item["rev"]["S"] for item in stored if "rev" in item}
        for key, record in kept_cached.items():
            self._cached[key] = record.model_copy(update={"rev": revs[key]})
        return revs

    def account_is_in(self, states: Collection[AccountState], adding_tokens: int = 0) -> Action:
        expression = f"#state IN ({', '.join(f':{state}' for state in states)})"
        condition = Condition(expression, {state.value: state.value for state in states})
        if not adding_tokens:
            return self.table.check(self.owner, Account.key(), condition)
        # A transaction may touch an item once. ADD leaves `rev` and the count of requests alone.
        add = Condition("ADD tokensUsed :tokens", {"tokens": adding_tokens})
        return self.table.update(self.owner, Account.key(), add, condition)

    def _action(self, change: Change, now: datetime) -> Action:
        match change:
            case Action():
                return change
            case Overwrite(record):
                return self.table.put(record.to_item(self.owner, self.cipher))
            case Remove(record):
                return self.table.delete(self.owner, record.sort_key, _as_read(record, now))
            case Unchanged(record):
                return self.table.check(self.owner, record.sort_key, _as_read(record, now))
            case _:
                return self.table.put(change.to_item(self.owner, self.cipher), _as_read(change, now))

    def _records(self, kind: type[R], items: Iterable[Item]) -> Iterator[R]:
        now = self.now()
        return (kind.from_item(item, self.cipher) for item in items if not has_expired(item, now))


def _as_read(record: Record, now: datetime) -> Condition:
    if record.rev is None:
        return Condition("attribute_not_exists(pk) OR #ttl <= :now", {"now": int(now.timestamp())})
    return Condition("rev = :rev", {"rev": record.rev})
