"""One shard's share of a run. Progress lies in the markers alone, so a step can stop anywhere and start again."""

from collections.abc import Iterable, Iterator
from itertools import islice

from functions.etl.batch import Prepared, export_batch, prepare
from functions.etl.load import load_snapshots
from functions.etl.pending import portions
from functions.etl.rows import text_of
from functions.etl.runs import Run
from functions.etl.wiring import Deps
from functions.etl.withdraw import withdraw
from shared.core.deadline import Deadline
from shared.core.log import log_failure
from shared.store.due import Work, owners_due
from shared.store.snapshots import Snapshot, remove_snapshots, waiting_snapshots

MARKERS_A_BATCH = 500
CHARACTERS_A_BATCH = 500_000
SECONDS_FOR_A_BATCH = 240
TRIES = 3


def work_on(deps: Deps, run: Run, shard: int, deadline: Deadline) -> bool:
    """Returns whether there may be more to do. However little time there is, it gets something done."""
    return any(deadline.seconds_left < SECONDS_FOR_A_BATCH for _ in _pieces_of_work(deps, run, shard))


def _pieces_of_work(deps: Deps, run: Run, shard: int) -> Iterator[None]:
    table, now = deps.store.table, deps.store.now()
    for owner in owners_due(table, Work.WITHDRAWAL, now, shard):
        if done := withdraw(deps, run.connection, owner):
            run.add({"withdrawals": done})
            yield
    owners: Iterable[str] = owners_due(table, Work.ANALYTICS, now, shard)
    for _ in range(TRIES):  # Whoever is still changing after that waits for the next run.
        changed: set[str] = set()
        for batch in _batches(deps, run, owners):
            changed |= export_batch(deps, run, shard, batch)
            yield
        owners = changed
    waiting = _readable_snapshots(deps, run, shard)
    while snapshots := list(islice(waiting, MARKERS_A_BATCH)):
        with run.connection.transaction():
            run.add(load_snapshots(run.connection, snapshots))
        remove_snapshots(table, shard, snapshots)
        yield


def _readable_snapshots(deps: Deps, run: Run, shard: int) -> Iterator[Snapshot]:
    """One that cannot be read stays where it is, and every run counts it."""
    for item in waiting_snapshots(deps.store.table, shard):
        try:
            yield Snapshot.from_item(item)
        except ValueError as error:
            log_failure("etl_record_set_aside", error)
            run.add({"set_aside": 1})


def _batches(deps: Deps, run: Run, owners: Iterable[str]) -> Iterator[list[Prepared]]:
    batch: list[Prepared] = []
    markers = characters = 0
    open_from = None
    for owner in owners:
        open_from = open_from or deps.salts.open_from()
        for portion in portions(deps.store.table, owner):
            # After the account was read, so that no older withdrawal is left to take rows that it does not concern.
            run.add({"withdrawals": withdraw(deps, run.connection, owner)})
            batch.append(prepared := prepare(deps, portion, open_from))
            markers += len(prepared.entries)
            characters += sum(len(text_of(row) or "") for entry in prepared.entries for row in entry.rows)
            if markers >= MARKERS_A_BATCH or characters >= CHARACTERS_A_BATCH:
                yield batch
                batch, markers, characters = [], 0, 0
    if batch:
        yield batch
