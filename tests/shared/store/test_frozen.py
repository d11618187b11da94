"""One person's records, card and scrub map, as format 1 wrote them, read through today's handlers."""

import base64
import json
from datetime import datetime
from pathlib import Path
from unittest.mock import patch

import pytest

from pocketsoc.sandbox.visitor import Visitor
from tests.functions.pii_gateway.support import confirm, post
from tests.support import store_of

FROZEN = json.loads((Path(__file__).parents[2] / "frozen/store-v1.json").read_text())
THREAD = FROZEN["threadId"]


@pytest.fixture
def person(new_box):
    box = new_box()
    box.advance(seconds=(datetime.fromisoformat(FROZEN["at"]) - box.now()).total_seconds())
    store = store_of(box)
    store.table.write(store.keys.table.put(store.keys.wrap(FROZEN["pseudoId"], json.dumps(FROZEN["keyring"]).encode())))
    for item in FROZEN["items"]:
        sealed = {name: base64.b64decode(value) for name, value in item.get("sealed", {}).items()}
        store.table.write(store.table.put(item | ({"sealed": sealed} if sealed else {})))
    with patch("functions.bridge.slot.uuid") as uuid:
        uuid.uuid4.return_value = FROZEN["pseudoId"]
        return Visitor(box)


def test_every_record_opens_whole(person):
    for path, then in FROZEN["lists"].items():
        now = person.everything(path)
        assert [{name: item[name] for name in old} for item, old in zip(now, then, strict=True)] == then


def test_keyed_hashes_tickets_and_markers_still_work(person):
    first = FROZEN["lists"][f"/v1/threads/{THREAD}/messages"][0]

    assert post(person, THREAD, "Thank you.", "frozen-key", onPii="abstract").json()["message"]["id"] == first["id"]
    assert person.box.run_job("etl")["messages"] == 4
    assert person.say(THREAD, "I wrote to kit@example.com.")["message"]["text"] == "I wrote to my sister."
    confirmed = confirm(person, FROZEN["card"], **{"sam@example.org": "a friend"}).json()
    assert confirmed["message"]["text"] == "I wrote to a friend today."
    assert (
        person.call("POST", "/v1/rehydrate", {"text": "[EMAIL_1]", "map": FROZEN["map"]})["text"] == "sam@example.org"
    )
