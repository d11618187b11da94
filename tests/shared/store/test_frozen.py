"""One person's records, card and scrub map, as each release wrote them, read through today's handlers."""

import base64
import json
from datetime import datetime
from pathlib import Path
from unittest.mock import patch

import pytest

from pocketsoc.sandbox.visitor import Visitor
from tests.functions.pii_gateway.support import confirm, post
from tests.support import store_of

FROZEN, OWN_WORDS = (json.loads((Path(__file__).parents[2] / f"frozen/store-v{n}.json").read_text()) for n in (1, 2))
THREAD = FROZEN["threadId"]


def owner_of(sample, box):
    box.advance(seconds=(datetime.fromisoformat(sample["at"]) - box.now()).total_seconds())
    store = store_of(box)
    store.table.write(store.keys.table.put(store.keys.wrap(sample["pseudoId"], json.dumps(sample["keyring"]).encode())))
    for item in sample["items"]:
        sealed = {name: base64.b64decode(value) for name, value in item.get("sealed", {}).items()}
        store.table.write(store.table.put(item | ({"sealed": sealed} if sealed else {})))
    with patch("functions.bridge.slot.uuid") as uuid:
        uuid.uuid4.return_value = sample["pseudoId"]
        return Visitor(box)


def assert_lists_as_then(person, sample):
    for path, then in sample["lists"].items():
        now = person.everything(path)
        assert [{name: item[name] for name in old} for item, old in zip(now, then, strict=True)] == then


@pytest.fixture
def person(new_box):
    return owner_of(FROZEN, new_box())


def test_every_record_opens_whole(person):
    assert_lists_as_then(person, FROZEN)


def test_own_words_their_token_numbers_and_a_crisis_open_whole(new_box):
    person = owner_of(OWN_WORDS, new_box())
    value = {name: OWN_WORDS["sealedValue"][name] for name in ("recordId", "field", "sealed")}

    assert_lists_as_then(person, OWN_WORDS)
    assert [thread["crisis"] for thread in person.everything("/v1/threads")] == [True, False]
    assert person.call("GET", "/v1/account/sharing") == {"types": ["MEDICAL"]}
    assert person.call("POST", "/v1/open", {"items": [value]})["items"][0]["text"] == "Lunch with Tobias."
    said = person.say(OWN_WORDS["threadId"], "I saw Tobias, Ottoline and Ingrid.")["message"]
    assert said["modelText"] == "I saw [PERSON_2], [PERSON_1] and [PERSON_3]."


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
