"""Work that a job owes a person: a marker under their pseudoId, found through a sparse, sharded index.

A marker is written in the same transaction as its cause. The job removes it, on condition that it is unchanged,
once the work is done; so a crash loses nothing and neither does a second cause that arrives meanwhile.
"""

import zlib
from collections.abc import Iterator
from datetime import datetime
from enum import StrEnum

from shared.aws.dynamo import Condition, Item, Table
from shared.core.models import Code
from shared.store.record import Record

INDEX = "due"
SHARDS = 16
REPLIES_FROM_MEMORY = "replies-from-memory"


class Work(StrEnum):
    ANALYTICS = "analytics"
    """The subject is the sort key of a new message, feedback or observation, or of a thread that changed."""
    OBSERVATION = "observation"
    """The subject is the sort key of a person's message, written under tier B or above."""
    CORPUS = "corpus"
    """The subject is the id of a thread written to under tier C or D; due once it is completed or has gone quiet."""
    SUMMARY = "summary"
    """The subject is a day (ISO, UTC) on which the person wrote; due when it ends."""
    WITHDRAWAL = "withdrawal"
    """What analytics must give up: "all", "thread#<id>", "tier#<tier>" for what that tier does not allow, or
    `REPLIES_FROM_MEMORY` for the replies that may repeat a deleted thread."""
    ERASURE = "erasure"
    BRIDGE = "bridge"
    THREAD_DELETION = "thread-deletion"
    ATTACHMENT = "attachment"
    RETENTION = "retention"
    LOCK_RESET = "lock-reset"
    RESEAL = "reseal"


class Due(Record):
    KIND = "due"

    work: Work
    subject: Code = ""
    at: datetime

    def ids(self) -> tuple[str, ...]:
        return self.work, self.subject

    def index_attributes(self, owner: str) -> Item:
        return {"dueShard": f"{self.work}#{shard_of(owner)}", "dueAt": int(self.at.timestamp())}


class SummaryDue(Due):
    work: Work = Work.SUMMARY
    replaces_one: bool = False
    """The day had a summary, which went with a deleted thread. So it is not passed over while the account is locked."""


def index_partitions(work: Work) -> list[str]:
    return [f"{work}#{shard}" for shard in range(SHARDS)]


def shard_of(owner: str) -> int:
    return zlib.crc32(owner.encode()) % SHARDS


def find_due(table: Table, work: Work, now: datetime, shard: int | None = None) -> Iterator[tuple[str, str]]:
    """The owner and subject of each marker that is due. All of one person's markers lie in one shard."""
    for number in range(SHARDS) if shard is None else [shard]:
        values = {"shard": f"{work}#{number}", "now": int(now.timestamp())}
        for item in table.query_index(INDEX, Condition("dueShard = :shard AND dueAt <= :now", values)):
            yield item["pk"], item["sk"].removeprefix(Due.key(work, ""))


def owners_due(table: Table, work: Work, now: datetime, shard: int | None = None) -> Iterator[str]:
    """Each person with a marker that is due, once."""
    seen = set()
    for owner, _ in find_due(table, work, now, shard):
        if owner not in seen:
            seen.add(owner)
            yield owner
