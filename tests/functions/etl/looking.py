"""Looks into analytics as only someone who holds the salts could."""

import hashlib
from datetime import UTC, datetime, timedelta

from pocketsoc.sandbox.xray import analytics_rows
from tests.support import items_of

CALM = "I feel calmer after a long walk."
TAKING_BACK = {
    "consent": lambda person, _: person.consent("A"),
    "account": lambda person, _: person.call("POST", "/v1/account/deletion", {}),
    "thread": lambda person, thread: person.call("DELETE", f"/v1/threads/{thread}"),
}


def salts(box):
    return {item["sk"]: item["salt"] for item in box.app.items("salts") if "salt" in item}


def anon_id(salt, real_id):
    return hashlib.sha256((salt + real_id).encode()).hexdigest()[-32:]


def rows_of(person, table="anon_messages", known_salts=None):
    ids = {anon_id(salt, person.pseudo_id) for salt in (known_salts or salts(person.box)).values()}
    return [row for row in analytics_rows(person.box.analytics_dsn)[table] if row["anon_user_id"] in ids]


def texts_of(person, known_salts=None):
    rows = rows_of(person, known_salts=known_salts)
    return sorted(row["scrubbed_text"] for row in rows if row["role"] == "user" and row["scrubbed_text"])


def markers_of(person, work="analytics"):
    return [item for item in items_of(person) if item["sk"].startswith(f"due#{work}#")]


def write(person, text=CALM, tier=None, thread=None):
    """The thread's id and the exchange."""
    if tier:
        person.consent(tier)
    thread = thread or person.new_thread()
    return thread, person.say(thread, text, onPii="abstract")


def go_to_next_month(box, **offset):
    """Moves the clock to that far from the next midnight that ends a month, and returns the midnight."""
    now = box.now() + timedelta(hours=1)
    midnight = datetime(now.year + now.month // 12, now.month % 12 + 1, 1, tzinfo=UTC)
    box.advance(seconds=(midnight + timedelta(**offset) - box.now()).total_seconds())
    return midnight


def once_during(box, matches, action):
    """Runs `action` just before the ETL's first AWS call that matches. The list says whether it came to that."""
    done = []

    def watcher(call):
        if not done and call.function == "etl" and matches(call):
            done.append(call)
            action()

    box.aws_watchers.append(watcher)
    return done


def records_just_read(call):
    """The account and the records have been read; nothing is locked or loaded yet."""
    return call.operation == "Query" and "due#withdrawal#" in str(call.parameters)


def unwrapping_a_key(call):
    return call.operation == "Decrypt"


def reading_the_salt(call):
    """The batch has passed its second check and holds the shard."""
    return call.operation == "GetItem" and call.parameters["Key"]["pk"] == {"S": "salt"}


def clearing_markers(call):
    """The batch has committed."""
    return call.operation == "BatchWriteItem" and "due#analytics" in str(call.parameters)
