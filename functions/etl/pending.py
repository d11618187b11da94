"""What one person owes analytics: their markers, and the records that those name."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from itertools import islice

from shared.analytics.months import start_of
from shared.aws.dynamo import Action, Condition, Item, Table
from shared.core.errors import Conflict
from shared.store.account import Account, AccountState
from shared.store.conversations import Message, Thread
from shared.store.due import INDEX, Due, Work, shard_of
from shared.store.observations import Observation

MARKERS_A_PORTION = 50
MARKER = Due.key(Work.ANALYTICS, "")
SET_ASIDE = "analytics-set-aside"
SET_ASIDE_FOR = timedelta(days=90)
_WRITTEN_ONCE = (Message.key(""), Observation.key(""))
_ACCOUNT_FIELDS = ("state", "consent", "locked", "memoryWithdrawnAt")


def subject_of(marker: Item) -> str:
    return str(marker["sk"]).removeprefix(MARKER)


def thread_key(subject: str) -> str:
    """Every subject's first id is its thread's."""
    return Thread.key(*subject.split("#")[1:2])


@dataclass(frozen=True, repr=False)
class Portion:
    """Some of a person's markers. `items` holds their account, the records and the threads, still sealed."""

    table: Table
    owner: str
    markers: Sequence[Item]
    items: dict[str, Item]
    in_convex: dict[str, tuple[str, str, object]] = field(default_factory=dict)
    """By subject: a record id, a field and its sealed value."""

    def is_unchanged(self) -> bool:
        """Whether it may still be exported as it was read: same state and consent, same markers, no thread deleted."""
        threads = {key for key in self.items if key.startswith(Thread.key(""))}
        now = self.table.get_many(self.owner, [Account.key(), *threads, *(marker["sk"] for marker in self.markers)])
        before, after = self.items[Account.key()], now.get(Account.key(), {})
        return (
            all(before.get(name) == after.get(name) for name in _ACCOUNT_FIELDS)
            and threads <= now.keys()
            and all(now.get(marker["sk"]) == marker for marker in self.markers)
        )

    def clear(self, markers: Sequence[Item]) -> None:
        """Remove these markers, except any that was written again meanwhile, and the observations that they name."""
        final = [marker for marker in markers if subject_of(marker).startswith(_WRITTEN_ONCE)]
        observations = [key for key in map(subject_of, final) if key.startswith(Observation.key(""))]
        self.table.delete_many(self.owner, observations)
        self.table.delete_many(self.owner, (marker["sk"] for marker in final))
        for marker in markers:
            if marker not in final:
                _unless_changed(self.table, self.table.delete(self.owner, marker["sk"], as_read(marker)))

    def set_aside(self, marker: Item, now: datetime) -> None:
        values = {"shard": SET_ASIDE, "ttl": int((now + SET_ASIDE_FOR).timestamp())}
        change = Condition("SET dueShard = :shard, #ttl = :ttl", values)
        _unless_changed(self.table, self.table.update(self.owner, marker["sk"], change, as_read(marker)))


def portions(table: Table, owner: str) -> Iterator[Portion]:
    """None for a person who is suspended: their markers wait, in case they cancel."""
    markers = (marker for marker in table.query(owner, MARKER) if marker.get("dueShard") != SET_ASIDE)
    while some := list(islice(markers, MARKERS_A_PORTION)):
        subjects = [subject for marker in some if (subject := subject_of(marker))]
        items = table.get_many(owner, [Account.key(), *subjects, *map(thread_key, subjects)])
        if not is_active(items.get(Account.key())):
            return
        yield Portion(table, owner, some, items)


def is_active(account: Item | None) -> bool:
    return account is not None and account.get("state") == AccountState.ACTIVE


def requeue(table: Table, open_from: date) -> int:
    """Give what was set aside another try, unless its month is closed."""
    since = int(start_of(open_from).timestamp())
    wanted = Condition("dueShard = :shard AND dueAt >= :since", {"shard": SET_ASIDE, "since": since})
    still_aside = Condition("dueShard = :aside", {"aside": SET_ASIDE})
    count = 0
    for key in table.query_index(INDEX, wanted):
        change = Condition("SET dueShard = :shard REMOVE #ttl", {"shard": f"{Work.ANALYTICS}#{shard_of(key['pk'])}"})
        count += _unless_changed(table, table.update(key["pk"], key["sk"], change, still_aside))
    return count


def as_read(marker: Item) -> Condition:
    return Condition("rev = :rev", {"rev": marker["rev"]})


def _unless_changed(table: Table, action: Action) -> bool:
    with suppress(Conflict):
        table.write(action)
        return True
    return False
