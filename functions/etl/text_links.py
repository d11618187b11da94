"""Finds a person's text in analytics without the month's salt, by tags that only their own key can make."""

from dataclasses import dataclass
from datetime import date, timedelta

from shared.analytics.database import Connection
from shared.sealing.cipher import keyed_hash


@dataclass(frozen=True, repr=False)
class Tags:
    control_key: bytes
    """The one key of a person's that needs no passphrase, since they may withdraw while locked."""

    def of_person(self, month: date) -> str:
        return keyed_hash(self.control_key, "analytics-text", str(month))

    def of_thread(self, month: date, thread_id: str) -> str:
        return keyed_hash(self.control_key, "analytics-text", str(month), thread_id)


@dataclass(frozen=True, repr=False)
class Link:
    month: date
    anon_user_id: str
    anon_thread_id: str
    thread_tag: str
    from_memory: bool


def months_with_text(connection: Connection) -> list[date]:
    [(month, last)] = connection.execute("SELECT min(month), max(month) FROM text_links")
    months = []
    while month and month <= last:
        months.append(month)
        month = (month + timedelta(days=31)).replace(day=1)
    return months


def find_links(connection: Connection, tags: Tags, months: list[date]) -> list[Link]:
    select = "SELECT month, anon_user_id, anon_thread_id, thread_tag, from_memory FROM text_links"
    rows = connection.execute(f"{select} WHERE person_tag = ANY(%s)", [[tags.of_person(month) for month in months]])
    return [Link(*row) for row in rows]


def drop_unused(connection: Connection, links: list[Link]) -> None:
    """A link lasts only as long as some text of its thread does."""
    connection.execute(
        """DELETE FROM text_links link WHERE anon_thread_id = ANY(%s)
        AND NOT EXISTS (
            SELECT FROM anon_messages WHERE (anon_user_id, anon_thread_id) = (link.anon_user_id, link.anon_thread_id)
            AND num_nonnulls(scrubbed_text, feedback_comment_scrubbed) > 0
        ) AND NOT EXISTS (
            SELECT FROM anon_threads
            WHERE anon_thread_id = link.anon_thread_id AND feedback_comment_scrubbed IS NOT NULL
        )""",
        [[link.anon_thread_id for link in links]],
    )
