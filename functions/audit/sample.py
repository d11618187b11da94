"""Reads one month of analytics, and no more of it than an analyst can see. Ids stay in the database."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from shared.analytics.database import Connection

PEOPLE = 500
MESSAGES_EACH = 200
TEXTS = 2_000
CHARACTERS = 2_000
_WRITTEN = "month = %(month)s AND role = 'user' AND NOT feedback_only"


@dataclass(frozen=True, repr=False)
class Entry:
    day: date
    thread: int
    words: int
    text: str


Author = list[Entry]


def default_month(connection: Connection) -> date | None:
    """Of the last two, the one with more text."""
    query = """SELECT month FROM anon_messages
               WHERE month >= (SELECT max(month) FROM anon_messages) - interval '1 month'
               GROUP BY month ORDER BY count(scrubbed_text) DESC, count(*) DESC LIMIT 1"""
    return next((month for (month,) in connection.execute(query)), None)


def authors(connection: Connection, month: date, *, with_text: bool) -> list[Author]:
    """Anon ids are random, so the lowest are a fair sample, and the same one in a second run."""
    where = _WRITTEN + (" AND scrubbed_text IS NOT NULL" if with_text else "")
    query = f"""
        SELECT person, day, thread, coalesce(word_count, 0), coalesce(left(scrubbed_text, %(characters)s), '') FROM (
            SELECT day, word_count, scrubbed_text,
                   dense_rank() OVER (ORDER BY anon_user_id) AS person,
                   dense_rank() OVER (ORDER BY anon_thread_id) AS thread,
                   row_number() OVER (PARTITION BY anon_user_id ORDER BY anon_message_id) AS n
            FROM anon_messages WHERE {where} AND anon_user_id IN (
                SELECT DISTINCT anon_user_id FROM anon_messages WHERE {where} ORDER BY 1 LIMIT %(people)s)
        ) sampled WHERE n <= %(each)s ORDER BY person, day, n"""
    values = {"month": month, "people": PEOPLE, "each": MESSAGES_EACH, "characters": CHARACTERS if with_text else 0}
    found = defaultdict(list)
    for person, *entry in connection.execute(query, values):
        found[person].append(Entry(*entry))
    return list(found.values())


def texts(connection: Connection, month: date) -> list[str]:
    """Messages, replies and feedback comments."""
    query = """SELECT text FROM (
                   SELECT anon_message_id AS id, month, unnest(ARRAY[scrubbed_text, feedback_comment_scrubbed]) AS text
                   FROM anon_messages
                   UNION ALL SELECT anon_thread_id, month, feedback_comment_scrubbed FROM anon_threads
               ) every WHERE month = %s AND text IS NOT NULL ORDER BY id LIMIT %s"""
    return [text for (text,) in connection.execute(query, (month, TEXTS))]


def days_written(connection: Connection, month: date) -> list[int]:
    """For everyone in the month, a bit for each day on which they wrote."""
    query = f"""SELECT bit_or(1::bigint << extract(day FROM day)::int) FROM anon_messages WHERE {_WRITTEN}
                GROUP BY anon_user_id ORDER BY anon_user_id"""
    return [days for (days,) in connection.execute(query, {"month": month})]


def recurring_ids(connection: Connection, month: date) -> tuple[int, int, int]:
    """Counts the month's people with an id that another month has too, all its people, and the other months."""
    query = """
        WITH ids AS (SELECT anon_user_id, anon_thread_id, month FROM anon_messages
                     UNION SELECT anon_user_id, anon_thread_id, month FROM anon_threads),
             other AS (SELECT DISTINCT unnest(ARRAY[anon_user_id, anon_thread_id]) AS id FROM ids WHERE month <> %(m)s)
        SELECT count(DISTINCT anon_user_id) FILTER (WHERE person.id IS NOT NULL OR thread.id IS NOT NULL),
               count(DISTINCT anon_user_id), (SELECT count(DISTINCT month) FROM ids WHERE month <> %(m)s)
        FROM ids LEFT JOIN other person ON person.id = anon_user_id LEFT JOIN other thread ON thread.id = anon_thread_id
        WHERE month = %(m)s"""
    [(recurring, people, other_months)] = connection.execute(query, {"m": month})
    return recurring, people, other_months
