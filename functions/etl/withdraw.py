"""Gives up what a person has taken back, from every month whose salt still exists."""

from contextlib import suppress

from psycopg import sql

from functions.etl.convex import as_owned
from functions.etl.locks import holding
from functions.etl.pending import as_read
from functions.etl.wiring import Deps
from shared.analytics.database import Connection
from shared.core.errors import Conflict
from shared.corpus.escrow import destroy_keys
from shared.store.account import ConsentTier
from shared.store.due import Due, Work, shard_of
from shared.store.observations import Observation
from shared.store.store import Store

MARKER = Due.key(Work.WITHDRAWAL, "")
TABLES = [sql.Identifier(name) for name in ("anon_threads", "anon_messages", "observations")]
TIERS = {f"tier#{tier}": tier for tier in ConsentTier}
THREAD = "thread#"


def withdraw(deps: Deps, connection: Connection, owner: str) -> int:
    """Carry out all of a person's withdrawals, and count them. A subject that is not understood means everything.

    No race with a batch can be lost: a batch reads the account again under the shard's lock, so it either sees what
    caused the withdrawal or commits before this gets the lock.
    """
    table, done = deps.store.table, 0
    for marker in list(table.query(owner, MARKER)):
        subject = marker["sk"].removeprefix(MARKER)
        tier, thread_id = TIERS.get(subject), subject.removeprefix(THREAD) if subject.startswith(THREAD) else None
        with holding(connection, shard_of(owner)):
            if table.get(owner, marker["sk"]) != marker:  # Done by another, and newer rows may have come since.
                continue
            _from_the_store(deps.store, owner, tier, thread_id)
            for salt in deps.salts.living().values():
                if tier:
                    _lower(connection, salt.anon_id(owner), tier)
                elif thread_id:  # Or a sealed record's id, which stands where a thread's would.
                    for real_id in (thread_id, as_owned(owner, thread_id)):
                        _remove(connection, salt.anon_id(owner), salt.anon_id(real_id))
                else:
                    _remove(connection, salt.anon_id(owner))
        with suppress(Conflict):
            table.write(table.delete(owner, marker["sk"], as_read(marker)))
            done += 1
    return done


def _from_the_store(store: Store, owner: str, tier: ConsentTier | None, thread_id: str | None) -> None:
    if tier is None or tier < ConsentTier.C:
        destroy_keys(store, owner, thread_id)
    if tier is None or tier < ConsentTier.B:
        prefix = Observation.key(thread_id, "") if thread_id else Observation.key("")
        store.table.delete_many(owner, (item["sk"] for item in store.table.query(owner, prefix)))


def _remove(connection: Connection, person: str, thread: str | None = None) -> None:
    delete = sql.SQL("DELETE FROM {} WHERE anon_user_id = %s AND anon_thread_id = coalesce(%s, anon_thread_id)")
    for table in TABLES:
        connection.execute(delete.format(table), (person, thread))


def _lower(connection: Connection, person: str, tier: ConsentTier) -> None:
    above = {"person": person, "tier": tier.value}
    where = "WHERE anon_user_id = %(person)s AND consent_tier > %(tier)s"
    if tier < ConsentTier.B:
        connection.execute(f"DELETE FROM observations {where}", above)
    if tier < ConsentTier.C:
        content = "scrubbed_text = NULL, entity_types = NULL, abstracted_types = NULL, has_pii = NULL"
        connection.execute(f"UPDATE anon_messages SET {content} {where}", above)
    for table in TABLES:
        connection.execute(sql.SQL(f"UPDATE {{}} SET consent_tier = %(tier)s {where}").format(table), above)
