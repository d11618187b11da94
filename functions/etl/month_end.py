"""What time takes away: a finished month's salt, then its text, and at last its observations."""

from datetime import timedelta
from itertools import chain

from psycopg import sql

from functions.etl.locks import holding
from functions.etl.pending import is_active
from functions.etl.runs import Run
from functions.etl.wiring import Deps
from functions.etl.withdraw import withdraw
from shared.analytics.months import LATE_WRITES, day_of, first_month_with_text, month_of, start_of
from shared.core.deadline import Deadline
from shared.core.log import log
from shared.store.account import Account
from shared.store.due import SHARDS, Work, owners_due
from shared.store.observations import KEPT_FOR

ROWS_A_STATEMENT = 20_000
SECONDS_FOR_A_STATEMENT = 120
_SOME = "ctid = ANY(ARRAY(SELECT ctid FROM {table} WHERE {rows} LIMIT %(limit)s))"
_OLD_COMMENT = "month < %(month)s AND feedback_comment_scrubbed IS NOT NULL"
_OLD_TEXT = "month < %(month)s AND (scrubbed_text IS NOT NULL OR feedback_comment_scrubbed IS NOT NULL)"
_EXPIRIES = (
    ("texts_cleared", "anon_threads", "UPDATE {table} SET feedback_comment_scrubbed = NULL", _OLD_COMMENT),
    (
        "texts_cleared",
        "anon_messages",
        "UPDATE {table} SET scrubbed_text = NULL, feedback_comment_scrubbed = NULL",
        _OLD_TEXT,
    ),
    (None, "text_links", "DELETE FROM {table}", "month < %(month)s"),
    ("observations_expired", "observations", "DELETE FROM {table}", "day <= %(day)s"),
)


def close_months(deps: Deps, run: Run) -> None:
    """Destroy the salts of the months that are over, once nothing that needs them is left."""
    table, now = deps.store.table, deps.store.now()
    month = month_of(now - LATE_WRITES)
    if month <= deps.salts.open_from() and all(living >= month for living in deps.salts.living()):
        return
    last_second = start_of(month) - timedelta(seconds=1)
    for owner in chain(owners_due(table, Work.WITHDRAWAL, now), owners_due(table, Work.ANALYTICS, last_second)):
        run.add({"withdrawals": withdraw(deps, run.connection, owner)})
    with holding(run.connection, *range(SHARDS)):
        # A suspended person holds no month open. They have no rows left in it, so a new salt will do if they cancel.
        if any(is_active(table.get(owner, Account.key())) for owner in owners_due(table, Work.ANALYTICS, last_second)):
            log("etl_month_still_open")
        else:
            run.add({"salts_destroyed": deps.salts.close_before(month)})


def expire(deps: Deps, run: Run, deadline: Deadline) -> bool:
    """Returns whether there may be more to do."""
    now = deps.store.now()
    values = {"month": first_month_with_text(now), "day": day_of(now - KEPT_FOR), "limit": ROWS_A_STATEMENT}
    for counted_as, table, change, rows in _EXPIRIES:
        statement = sql.SQL(f"{change} WHERE {_SOME}").format(table=sql.Identifier(table), rows=sql.SQL(rows))
        while True:
            with run.connection.transaction():
                count = run.connection.execute(statement, values).rowcount
                run.add({counted_as: count} if counted_as else {})
            if not count:
                break
            if deadline.seconds_left < SECONDS_FOR_A_STATEMENT:
                return True
    return False
