"""What the tests of thread deletion, attachments, retention and summaries share."""

from contextlib import contextmanager
from datetime import timedelta
from itertools import groupby
from operator import itemgetter

from shared.core.ids import new_id
from shared.store.conversations import Message
from shared.store.snapshots import SHARDS, Snapshot, waiting_snapshots
from tests.support import as_if_sanitized, aws_error, items_of, store_of, vault_of

HARMLESS = "I felt calmer after a long walk."
FILE = b"\x89PNG\r\n\x1a\n\xff a private picture"


def go_to_morning(box):
    """So that no test meets midnight by chance."""
    box.advance(hours=24 + 8 - box.now().hour)


def empty_table(box):
    """Each of moto's transactions copies the whole table, and a job would work for earlier tests' people."""
    table = store_of(box).table
    for owner, items in groupby(box.app.items(table.name), itemgetter("pk")):
        table.delete_many(owner, map(itemgetter("sk"), items))


def chat(person, thread=None, text=HARMLESS, **fields):
    thread = thread or person.new_thread()
    person.say(thread, text, onPii="abstract", **fields)
    return thread


def upload(person, thread, content=FILE, **headers):
    headers = {"content-type": "image/png"} | {name.replace("_", "-"): value for name, value in headers.items()}
    return person.request("POST", f"/v1/threads/{thread}/attachments", headers=headers, content=content)


def chat_with_file(person, thread=None):
    """The thread, and the path at which its attachment is served."""
    thread = thread or person.new_thread()
    attachment = upload(person, thread).json()["id"]
    chat(person, thread, attachmentIds=[attachment])
    return thread, f"/v1/threads/{thread}/attachments/{attachment}"


def plant_messages(person, thread, count):
    vault = vault_of(person)
    now = vault.now()
    fields = {"thread_id": thread, "role": "user", "text": as_if_sanitized(HARMLESS), "consent_tier": "A"}
    for _ in range(count):
        message = Message(id=new_id(now), created_at=now, expires_at=now + timedelta(90), **fields)
        vault.table.write(vault.table.put(message.to_item(vault.owner, vault.cipher)))


def stored(person, prefix=""):
    return [item["sk"] for item in items_of(person) if item["sk"].startswith(prefix)]


def traces(person, thread):
    """All that names the thread, but for what analytics has yet to act on."""
    keys = [key for key in stored(person) if thread in key and not key.startswith("due#withdrawal#")]
    return keys + [name for name in files_of(person) if thread in name]


def files_of(person):
    app = person.box.app
    listing = app.client("s3").list_objects_v2(Bucket=app.bucket("files"), Prefix=f"{person.pseudo_id}/")
    return [entry["Key"] for entry in listing.get("Contents", [])]


def snapshots(box):
    table = store_of(box).table
    return [Snapshot.from_item(item) for shard in range(SHARDS) for item in waiting_snapshots(table, shard)]


def lock(person):
    """Returns the header that unlocks."""
    secrets = person.call("POST", "/v1/account/lock", {"passphrase": "seven quiet herons cross the weir"})
    return {"unlock-token": secrets["unlockToken"]}


@contextmanager
def watching(box, watcher):
    box.aws_watchers.append(watcher)
    try:
        yield
    finally:
        box.aws_watchers.remove(watcher)


@contextmanager
def dying(box, function, when):
    """From the first call for which `when(call, number)` holds, no call of the function gets through."""
    seen, refused = [], []

    def watcher(call):
        if call.function == function:
            seen.append(call)
            if refused or when(call, len(seen)):
                refused.append(call)
                raise aws_error()

    with watching(box, watcher):
        yield refused


@contextmanager
def before(box, operation, action):
    """Do something else just before the next call of this operation."""
    waiting = [action]
    with watching(box, lambda call: call.operation == operation and waiting and waiting.pop()()):
        yield
    assert not waiting


def one_step_at_a_time(box, monkeypatch, *functions):
    for name in functions:
        monkeypatch.setattr(box.functions[name], "timeout", 0)
