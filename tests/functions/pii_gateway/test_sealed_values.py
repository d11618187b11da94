import base64
import json
import uuid
from pathlib import Path

import pytest

from pocketsoc.sandbox.loopback import json_response
from shared.sealing.cipher import Cipher
from shared.store.sealed_values import open_value, sealed_field
from tests.functions.account.locks import ROTATE, least_kdf, lock  # noqa: F401
from tests.support import items_of, refusal, vault_of

RECORD = "3f2b8c1e-7a4d-4e0b-9c55-0d6f1a2b3c4d"
PLACE = {"recordId": RECORD, "field": "text"}
CALM = "I feel calmer after a long walk \N{HERB}"


def seal(person, *texts):
    return person.call("POST", "/v1/seal", {"items": [PLACE | {"text": text} for text in texts]})["items"]


def opened(person, *items):
    return [item["text"] for item in person.call("POST", "/v1/open", {"items": [PLACE | i for i in items]})["items"]]


def test_text_is_sanitised_then_sealed_and_none_of_it_is_kept(box, person):
    items = seal(person, CALM, "Write to maria.lopez@example.com", "")
    expected = [CALM, "Write to an email address", ""]
    assert [item["text"] for item in items] == expected
    person.call("POST", ROTATE)
    assert opened(person, *({"sealed": item["sealed"]} for item in items)) == expected
    [entry] = person.everything("/v1/pii-log")
    assert (entry["surface"], entry["lines"]) == ("seal", [{"type": "EMAIL", "resolution": "automatic", "count": 1}])
    assert not any(word in f"{items_of(person)}{box.logs.lines}" for word in ("calmer", "maria.lopez"))


def test_a_value_opens_only_for_its_owner_record_and_field(person, other):
    sealed = seal(person, CALM)[0]["sealed"]
    misplaced = [{"sealed": sealed, "recordId": str(uuid.uuid4())}, {"sealed": sealed, "field": "title"}]
    damaged = [{"sealed": each} for each in ("", "é", CALM, sealed[:-2], sealed[4:], f"{sealed}=", f"ps2{sealed[3:]}")]
    assert opened(person, *misplaced, *damaged, {"sealed": sealed}) == [None] * 9 + [CALM]
    assert opened(other, {"sealed": sealed}) == [None]


def test_nothing_else_under_the_persons_key_opens_here(person):
    raw = vault_of(person).cipher().seal(b"{}", record=RECORD, field="text")
    assert opened(person, {"sealed": "ps1." + base64.urlsafe_b64encode(raw).decode().rstrip("=")}) == [None]


def test_a_full_batch_is_sealed_and_one_more_is_refused(person):
    items = [{"recordId": str(uuid.uuid4()), "field": "text", "text": "Rest."} for _ in range(100)]
    assert len(person.call("POST", "/v1/seal", {"items": items})["items"]) == 100
    assert sum(item["sk"].startswith("due#analytics#") for item in items_of(person)) == 100
    assert refusal(person.request("POST", "/v1/seal", {"items": [*items, items[0]]})) == (422, "invalid_request")


@pytest.mark.parametrize("wrong", [{"recordId": "Maria"}, {"field": "Maria Lopez"}, {"consentTier": "D"}])
def test_a_bad_item_is_refused_without_being_quoted(person, wrong):
    response = person.request("POST", "/v1/seal", {"items": [PLACE | {"text": CALM} | wrong]})
    assert refusal(response) == (422, "invalid_request")
    assert "Maria" not in response.text


def test_more_than_could_be_opened_is_not_sealed(person, monkeypatch):
    monkeypatch.setattr("shared.core.limits.SEALED_CHARACTERS", 100)
    assert refusal(person.request("POST", "/v1/seal", {"items": [PLACE | {"text": CALM}]})) == (413, "result_too_large")


def test_nothing_is_sealed_while_the_scan_is_incomplete(box, person):
    box.claude.fault = lambda _: json_response({}, 400)
    response = person.request("POST", "/v1/seal", {"items": [PLACE | {"text": CALM}]})
    assert refusal(response) == (503, "scanner_unavailable")


@pytest.mark.usefixtures("least_kdf")
@pytest.mark.parametrize("route", ["/v1/seal", "/v1/open"])
def test_both_routes_are_behind_the_lock(person, route):
    lock(person)
    assert refusal(person.request("POST", route, {"items": []})) == (423, "account_locked")


def test_the_frozen_sample_still_opens():
    sample = json.loads((Path(__file__).parents[2] / "frozen" / "sealed-value-v1.json").read_text())
    cipher, place = Cipher(sample["owner"], {1: bytes.fromhex(sample["key"])}), (sample["recordId"], sample["field"])
    assert (
        open_value(cipher, *place, sample["sealed"]).model_dump(mode="json", exclude_defaults=True) == sample["value"]
    )
    assert sealed_field(*place).sort_key == sample["sealedFieldKey"]
