"""Gives up what a person has taken back, from every month that still has its salt or holds text of theirs."""

from contextlib import suppress

from botocore.exceptions import ClientError
from psycopg import sql

from functions.etl.convex import as_owned
from functions.etl.locks import holding
from functions.etl.pending import as_read
from functions.etl.text_links import Link, Tags, drop_unused, find_links, months_with_text
from functions.etl.wiring import Deps
from shared.analytics.database import Connection
from shared.core.errors import Conflict
from shared.corpus.escrow import destroy_keys, destroy_keys_from_memory
from shared.sealing.cipher import CannotOpen
from shared.sealing.keys import is_damaged_key
from shared.store.account import ConsentTier
from shared.store.due import REPLIES_FROM_MEMORY, Due, Work, shard_of
from shared.store.observations import Observation
from shared.store.store import Store

MARKER = Due.key(Work.WITHDRAWAL, "")
TABLES = [sql.Identifier(name) for name in ("anon_threads", "anon_messages", "observations")]
TIERS = {f"tier#{tier}": tier for tier in ConsentTier}
THREAD = "thread#"
_CLEAR_TEXT = (
    "UPDATE anon_messages SET scrubbed_text = NULL, entity_types = NULL, abstracted_types = NULL, has_pii = NULL"
)


def withdraw(deps: Deps, connection: Connection, owner: str) -> int:
    """Carry out all of a person's withdrawals, and count them. A subject that is not understood means everything.

    No race with a batch can be lost: a batch reads the account again under the shard's lock, so it either sees what
    caused the withdrawal or commits before this gets the lock.
    """
    table, done = deps.store.table, 0
    for marker in list(table.query(owner, MARKER)):
        with holding(connection, shard_of(owner)):
            if table.get(owner, marker["sk"]) != marker:  # Done by another, and newer rows may have come since.
                continue
            _carry_out(deps, connection, owner, marker["sk"].removeprefix(MARKER))
        with suppress(Conflict):
            table.write(table.delete(owner, marker["sk"], as_read(marker)))
            done += 1
    return done


def _carry_out(deps: Deps, connection: Connection, owner: str, subject: str) -> None:
    store, salts, months = deps.store, deps.salts.living().values(), months_with_text(connection)
    tags = _tags(store, owner) if months else None
    links = find_links(connection, tags, months) if tags else []
    anon_ids = {salt.anon_id(owner) for salt in salts} | {link.anon_user_id for link in links}
    if subject == REPLIES_FROM_MEMORY:
        destroy_keys_from_memory(store, owner)
        _clear_replies(connection, [link for link in links if link.from_memory])
    elif subject.startswith(THREAD):
        thread_id = subject.removeprefix(THREAD)
        _from_the_store(store, owner, thread_id=thread_id)
        for real_id in (thread_id, as_owned(owner, thread_id)):  # A sealed record's id stands where a thread's would.
            threads = {(salt.anon_id(owner), salt.anon_id(real_id)) for salt in salts} | {
                (link.anon_user_id, link.anon_thread_id)
                for link in links
                if tags and link.thread_tag == tags.of_thread(link.month, real_id)
            }
            for person, thread in threads:
                _remove(connection, person, thread)
    elif tier := TIERS.get(subject):
        _from_the_store(store, owner, tier)
        for person in anon_ids:
            _lower(connection, person, tier)
    else:
        _from_the_store(store, owner)
        for person in anon_ids:
            _remove(connection, person)
    drop_unused(connection, links)


def _tags(store: Store, owner: str) -> Tags | None:
    """None once the keys are gone. Erasure takes them 30 days after its withdrawal, when closed months have no text."""
    vault = store.find(owner)
    try:
        return Tags(store.control_key(vault)) if vault else None
    except (CannotOpen, ClientError) as error:
        if isinstance(error, ClientError) and not is_damaged_key(error):
            raise
        return None


def _from_the_store(store: Store, owner: str, tier: ConsentTier = ConsentTier.A, thread_id: str | None = None) -> None:
    if tier < ConsentTier.C:
        destroy_keys(store, owner, thread_id)
    if tier < ConsentTier.B:
        prefix = Observation.key(thread_id, "") if thread_id else Observation.key("")
        store.table.delete_many(owner, (item["sk"] for item in store.table.query(owner, prefix)))


def _remove(connection: Connection, person: str, thread: str | None = None) -> None:
    delete = sql.SQL("DELETE FROM {} WHERE anon_user_id = %s AND anon_thread_id = coalesce(%s, anon_thread_id)")
    for table in TABLES:
        connection.execute(delete.format(table), (person, thread))


def _clear_replies(connection: Connection, links: list[Link]) -> None:
    for link in links:
        where = "WHERE anon_user_id = %s AND anon_thread_id = %s AND role = 'assistant'"
        connection.execute(f"{_CLEAR_TEXT} {where}", (link.anon_user_id, link.anon_thread_id))


def _lower(connection: Connection, person: str, tier: ConsentTier) -> None:
    above = {"person": person, "tier": tier.value}
    where = "WHERE anon_user_id = %(person)s AND consent_tier > %(tier)s"
    if tier < ConsentTier.B:
        connection.execute(f"DELETE FROM observations {where}", above)
    if tier < ConsentTier.C:
        connection.execute(f"{_CLEAR_TEXT} {where}", above)
    for table in TABLES:
        connection.execute(sql.SQL(f"UPDATE {{}} SET consent_tier = %(tier)s {where}").format(table), above)
