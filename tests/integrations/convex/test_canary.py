"""The canary's search, over Convex's tables and all that it is sent."""

import pytest

from pocketsoc.sandbox.leaks import Leak, Secret, find_leaks
from pocketsoc.sandbox.opened import opened
from pocketsoc.sandbox.xray import xray
from tests.test_canary import DETAILS, OWN_DETAILS, PRIVATE, VALUE, planted_by

pytestmark = pytest.mark.slow


def leaks(box, convex, person, values=()):
    held = {"convex": [convex.received(), convex.rows(person), convex.rows(person, "pocketsocAccounts")]}
    return find_leaks(xray(box) | opened(box, values) | held, planted_by(box, person))


def test_convex_holds_a_pseudo_id_and_nothing_else_that_was_planted(box, convex, person):
    items = [
        VALUE | {"field": "text", "text": f"{PRIVATE}. {DETAILS}"},
        VALUE | {"field": "title", "text": OWN_DETAILS, "keepWords": True},
    ]
    values = person.call("POST", "/v1/seal", {"items": items})["items"]
    entry = {"recordId": VALUE["recordId"], "sealed": {value["field"]: value["sealed"] for value in values}}
    assert convex.save(person, entry) is None
    person.request("GET", "/v1/account/export").raise_for_status()

    assert leaks(box, convex, person, [(person.pseudo_id, value) for value in values]) == []

    convex.plant(person, 1, sealed={"text": PRIVATE, "title": person.user_id})
    assert leaks(box, convex, person) == [Leak(Secret.CLERK_ID, "convex"), Leak(Secret.WRITING, "convex")]
