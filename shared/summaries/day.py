"""What a person and Soc said on one day (UTC), in the threads that still exist."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from shared.core.ids import MICROSECOND, first_id_at, time_of
from shared.core.log import log
from shared.store.conversations import Message, Role, Thread, ThreadType
from shared.store.record import has_expired
from shared.store.vault import Vault

THREADS_A_DAY = 90  # Each is checked in the summary's transaction, which takes 100 actions.
CHARACTERS_A_DAY = 200_000
ID_AHEAD_OF_MESSAGE = timedelta(minutes=1)


@dataclass(frozen=True)
class Day:
    date: date

    @property
    def start(self) -> datetime:
        return datetime.combine(self.date, time(), UTC)

    @property
    def last_moment(self) -> datetime:
        return self.start + timedelta(days=1) - MICROSECOND


def conversations_on(vault: Vault, day: Day) -> dict[str, list[Message]]:
    """By thread id, oldest first. Of a day past the limits, the latest part."""
    found: dict[str, list[Message]] = {}
    room = CHARACTERS_A_DAY
    for message in _newest_first(vault, day):
        room -= len(message.text)
        if room < 0 or (message.thread_id not in found and len(found) == THREADS_A_DAY):
            log("summary_of_part_of_a_day")
            break
        found.setdefault(message.thread_id, []).append(message)
    return {
        thread_id: messages[::-1]
        for thread_id, messages in sorted(found.items())
        if any(message.role is Role.USER for message in messages)
    }


def _newest_first(vault: Vault, day: Day) -> Iterator[Message]:
    threads = [
        _messages(vault, thread.id, day)
        for thread in vault.each(Thread)
        if thread.type is not ThreadType.SOLO
        and thread.created_at <= day.last_moment
        and thread.updated_at >= day.start
    ]
    return heapq.merge(*threads, key=lambda message: message.id, reverse=True)


def _messages(vault: Vault, thread_id: str, day: Day) -> Iterator[Message]:
    newest = Message.key(thread_id, first_id_at(day.last_moment + MICROSECOND))
    for item in vault.table.query(vault.owner, Message.key(thread_id, ""), after=newest, backwards=True, page_size=50):
        if time_of(item["id"]) < day.start - ID_AHEAD_OF_MESSAGE:
            return
        if datetime.fromisoformat(item["createdAt"]) >= day.start and not has_expired(item, vault.now()):
            yield Message.from_item(item, vault.cipher)
