"""What is left of a deleted thread: coarse usage under a random id, waiting in the reflection table for the ETL.

A snapshot is no `Record`: it has no owner, no `rev` and no time of day, and its partition follows from its id alone.
"""

import uuid
from collections.abc import Iterable, Iterator
from datetime import UTC, date
from typing import Self

from shared.aws.dynamo import Action, Item, Table
from shared.core.models import Code, Model
from shared.store.conversations import Thread, ThreadStatus, ThreadType
from shared.store.due import SHARDS

FORMAT = 1


def bucket(number: int) -> int:
    """The greatest of 0, 1, 2, 5, 10, 20, 50, 100 and so on that is not above the number."""
    scale: int = 10 ** (len(str(number)) - 1)
    return next(step * scale for step in (5, 2, 1, 0) if step * scale <= number)


class Snapshot(Model):
    """Each number is the lower bound of its bucket."""

    id: Code
    started_on: date
    type: ThreadType
    status: ThreadStatus
    model: Code | None = None
    message_count: int
    input_tokens: int
    output_tokens: int
    cost_micro_usd: int
    latency_ms: int

    @classmethod
    def of(cls, thread: Thread) -> Self:
        usage = thread.usage
        return cls(
            id=uuid.uuid4().hex,
            started_on=thread.created_at.astimezone(UTC).date(),
            type=thread.type,
            status=thread.status,
            model=usage.model,
            message_count=bucket(thread.message_count),
            input_tokens=bucket(usage.input_tokens),
            output_tokens=bucket(usage.output_tokens),
            cost_micro_usd=bucket(usage.cost_micro_usd),
            latency_ms=bucket(usage.latency_ms),
        )

    @classmethod
    def from_item(cls, item: Item) -> Self:
        if item.get("format") != FORMAT:
            raise ValueError("a snapshot was written by a later release")
        return cls.model_validate(item, extra="ignore")


def keep_snapshot(table: Table, thread: Thread) -> Action:
    """For the transaction that removes the thread, so that there is exactly one."""
    snapshot = Snapshot.of(thread)
    fields = snapshot.model_dump(mode="json", exclude_none=True)
    return table.put({**fields, "pk": _partition(int(snapshot.id, 16) % SHARDS), "sk": snapshot.id, "format": FORMAT})


def waiting_snapshots(table: Table, shard: int) -> Iterator[Item]:
    """In order of id, which says nothing of when they were taken. Store each under its id, then remove it."""
    return table.query(_partition(shard))


def remove_snapshots(table: Table, shard: int, snapshots: Iterable[Snapshot]) -> None:
    table.delete_many(_partition(shard), (snapshot.id for snapshot in snapshots))


def _partition(shard: int) -> str:
    return f"snapshots#{shard}"
