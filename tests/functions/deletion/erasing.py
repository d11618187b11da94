"""Sets up and inspects erasures."""

import json

from shared.aws.dynamo import to_wire
from shared.erasure.receipt_signature import verify_receipt
from shared.store.due import Due, Work
from shared.store.memory import Memory, MemoryKind
from tests.support import as_if_sanitized, aws_error, items_of, store_of, vault_of

DELETION = "/v1/account/deletion"
TOMBSTONE = {"reflections": ["account", "audit#erased"], "keys": [], "files": []}


def ask(person):
    """Ask for deletion, with analytics acting at once. Returns the receipt code."""
    code = person.call("POST", DELETION)["receiptCode"]
    analytics_acts(person)
    return code


def analytics_acts(person):
    store_of(person.box).table.delete_many(person.pseudo_id, [Due.key(Work.WITHDRAWAL, "all")])


def plant(person, records=2):
    """Sealed records, and in each place something of a kind that erasure has never heard of."""
    box, vault, owner = person.box, vault_of(person), person.pseudo_id
    text, times = as_if_sanitized("A quiet walk helped."), {"created_at": box.now(), "updated_at": box.now()}
    for number in range(records):
        memory = Memory(id=f"{number:05}", kind=MemoryKind.ROOT, text=text, **times)
        vault.table.write(vault.table.put(memory.to_item(owner, vault.cipher)))
    for table in (vault.table, store_of(box).keys.table):
        table.write(table.put({"pk": owner, "sk": "Zukünftig#1"}))
    box.app.client("s3").put_object(Bucket=box.app.bucket("files"), Key=f"{owner}/later kind/é", Body=b"x")
    return person


def held_for(person):
    """Everything in the app account under their pseudoId."""
    box, owner = person.box, person.pseudo_id
    listed = box.app.client("s3").list_objects_v2(Bucket=box.app.bucket("files"), Prefix=owner)
    return {
        "reflections": {item["sk"]: item for item in items_of(person)},
        "keys": {item["sk"]: item for item in store_of(box).keys.table.query(owner)},
        "files": {entry["Key"]: entry["ETag"] for entry in listed.get("Contents", [])},
    }


def names_held_for(person):
    return {place: sorted(things) for place, things in held_for(person).items()}


def content_of(person):
    """All but the bookkeeping that asking and cancelling change."""
    held = held_for(person)
    records = held["reflections"].items()
    bookkeeping = ("account", "audit#", "deletion", "due#")
    return held | {"reflections": {name: item for name, item in records if not name.startswith(bookkeeping)}}


def state_of(person):
    return store_of(person.box).find(person.pseudo_id).account.state


def run_worker(person):
    """One delivery of their message. Returns whether it succeeded."""
    record = {"messageId": "1", "body": json.dumps({"owner": person.pseudo_id})}
    return not person.box.functions["deletion"].invoke({"Records": [record]})["batchItemFailures"]


def fetch(person, code):
    return person.http.post("/app/v1/receipts/fetch", json={"code": code})


def receipt_of(person, code):
    keys = person.http.get("/app/v1/receipts/keys").json()["items"]
    return verify_receipt(fetch(person, code).raise_for_status().json(), [key["fingerprint"] for key in keys])


def backup(account, table):
    """Returns the function that restores it."""
    saved, client = account.items(table), account.client("dynamodb")

    def restore():
        live = account.items(table)
        for item in (item for item in live if item not in saved):
            client.delete_item(TableName=table, Key=to_wire({"pk": item["pk"], "sk": item["sk"]}))
        for item in (item for item in saved if item not in live):
            client.put_item(TableName=table, Item=to_wire(item))

    return restore


def once_before(box, matches, action):
    """Do something just ahead of the next AWS call that matches."""

    def watcher(call):
        if matches(call):
            box.aws_watchers.remove(watcher)
            action()

    box.aws_watchers.append(watcher)


def bridge_is_down(box):
    def fail(call):
        if call.function == "bridge-control":
            raise aws_error()

    box.aws_watchers.append(fail)


def without_analytics(box, monkeypatch):
    """The tests play analytics' part themselves, which spares them a database."""
    queue = box.app.queue("withdrawals")
    monkeypatch.delitem(box.delivery.consumers, queue, raising=False)
