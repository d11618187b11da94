"""Loads rows by COPY into a temporary table, then merges them in a way that is safe to repeat."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import date
from enum import Enum
from functools import cache

from psycopg import sql

from functions.etl.rows import FeedbackRow, MessageRow, ObservationRow, ReplyFeedbackRow, Row, TextLinkRow, ThreadRow
from functions.etl.salts import Salt
from shared.analytics.database import Connection
from shared.store.snapshots import Snapshot


@dataclass(frozen=True)
class Merge:
    """`held` is the row that is there already."""

    table: str
    counted_as: str | None
    on_conflict: str = "DO NOTHING"
    select: str = "{columns} FROM staged"


_THREADS = Merge(
    "anon_threads",
    "threads",
    select="""anon_user_id, anon_thread_id, month, min(consent_tier), thread_type,
        max(stage), max(status), max(root_count), max(echo_count)
        FROM staged GROUP BY anon_user_id, anon_thread_id, month, thread_type""",
    on_conflict="""(anon_thread_id) DO UPDATE SET
        consent_tier = least(held.consent_tier, excluded.consent_tier),
        thread_type = excluded.thread_type,
        stage = greatest(held.stage, excluded.stage),
        status = greatest(held.status, excluded.status),
        root_count = greatest(held.root_count, excluded.root_count),
        echo_count = greatest(held.echo_count, excluded.echo_count),
        feedback_only = false
        WHERE held.feedback_only OR excluded.stage > held.stage OR excluded.status > held.status
            OR excluded.root_count > held.root_count OR excluded.echo_count > held.echo_count""",
)
# Feedback may be loaded before the reply that it rates, which then fills in the rest of the row.
_MESSAGES = Merge(
    "anon_messages",
    "messages",
    "(anon_message_id) DO UPDATE SET ({columns}) = ({excluded}), feedback_only = false WHERE held.feedback_only",
)
_FEEDBACK = """DO UPDATE SET
    feedback_rating = excluded.feedback_rating, feedback_comment_scrubbed = excluded.feedback_comment_scrubbed
    WHERE (held.feedback_rating, held.feedback_comment_scrubbed)
        IS DISTINCT FROM (excluded.feedback_rating, excluded.feedback_comment_scrubbed)"""
_MERGES: dict[type[Row], Merge] = {
    ThreadRow: _THREADS,
    MessageRow: _MESSAGES,
    FeedbackRow: Merge("anon_threads", "feedback", f"(anon_thread_id) {_FEEDBACK}"),
    ReplyFeedbackRow: Merge("anon_messages", "feedback", f"(anon_message_id) {_FEEDBACK}"),
    ObservationRow: Merge("observations", "observations"),
    TextLinkRow: Merge(
        "text_links",
        None,
        "(anon_thread_id) DO UPDATE SET from_memory = true WHERE excluded.from_memory AND NOT held.from_memory",
        """anon_user_id, anon_thread_id, month, person_tag, thread_tag, bool_or(from_memory)
        FROM staged GROUP BY 1, 2, 3, 4, 5""",
    ),
}
_SNAPSHOT_COLUMNS = {"id": "snapshot_id", "type": "thread_type"}


def load_rows(connection: Connection, rows: Sequence[Row], salt_of: Callable[[date], Salt]) -> Counter[str]:
    """Within a transaction. Counts the rows that were added or changed."""
    salt_of = cache(salt_of)
    counts: Counter[str] = Counter()
    for kind, merge in _MERGES.items():
        columns = [field.name for field in fields(kind)]
        if values := [_keyed(row, columns, salt_of(row.month)) for row in rows if type(row) is kind]:
            merged = _merge(connection, merge, columns, values)
            if merge.counted_as:
                counts[merge.counted_as] += merged
    return counts


def load_snapshots(connection: Connection, snapshots: Sequence[Snapshot]) -> Counter[str]:
    columns = [_SNAPSHOT_COLUMNS.get(name, name) for name in Snapshot.model_fields]
    values = ([value for _, value in snapshot] for snapshot in snapshots)
    return Counter(deleted_threads=_merge(connection, Merge("deleted_threads", "deleted_threads"), columns, values))


def _keyed(row: Row, columns: Sequence[str], salt: Salt) -> list[object]:
    return [salt.anon_id(getattr(row, name)) if name.startswith("anon_") else getattr(row, name) for name in columns]


def _merge(connection: Connection, merge: Merge, columns: Sequence[str], values: Iterable[Sequence[object]]) -> int:
    def run(statement: str) -> int:
        return connection.execute(sql.SQL(statement).format(**names)).rowcount

    names: dict[str, sql.Composable] = {
        "table": sql.Identifier(merge.table),
        "columns": sql.SQL(", ").join(map(sql.Identifier, columns)),
        "excluded": sql.SQL(", ").join(sql.Identifier("excluded", name) for name in columns),
        # Rows arrive in the order in which they were written, and must not be stored in it.
        "key": sql.Identifier("anon_message_id" if "anon_message_id" in columns else columns[0]),
    }
    run("CREATE TEMPORARY TABLE staged AS SELECT {columns} FROM {table} WITH NO DATA")
    with connection.cursor().copy("COPY staged FROM STDIN") as copy:
        for row in values:
            copy.write_row([value.value if isinstance(value, Enum) else value for value in row])
    merged = run(
        f"INSERT INTO {{table}} AS held ({{columns}}) SELECT {merge.select} ORDER BY {{key}}"
        f" ON CONFLICT {merge.on_conflict}"
    )
    run("DROP TABLE staged")
    return merged
