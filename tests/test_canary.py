"""Plants unique values, uses every part of the product, and searches all that each party holds or was sent."""

import base64
import json
import logging
from urllib.parse import quote

import pytest

from pocketsoc.sandbox.leaks import Leak, Secret, find_leaks
from pocketsoc.sandbox.opened import opened
from pocketsoc.sandbox.recording import Recording
from pocketsoc.sandbox.stand_ins.claude import whole_prompt
from pocketsoc.sandbox.visitor import Visitor
from pocketsoc.sandbox.xray import xray
from shared.pii.detector import Detector

NAME, EMAIL, SSN = "Ottoline Vandersloot", "o.vandersloot@example.org", "536-81-4729"
DETAILS = f"I had lunch with {NAME}, who wrote from {EMAIL} and asked for {SSN}."
OWN_NAME, OWN_EMAIL, OWN_SSN, DRUG = "Thaddeus Okonkwo", "t.okonkwo@example.net", "457-55-5462", "sertraline"
OWN_DETAILS = f"I had dinner with {OWN_NAME}, who wrote from {OWN_EMAIL} and asked for {OWN_SSN}."
MISPLACED = "Philippa Quartermaine"
PRIVATE = "I keep rehearsing the same apology in the shower"
SHARED = "I keep rearranging the same shelf in the evening"
VALUE = {"recordId": "0b5c0a52-7d0e-4d43-9f0b-6f1d2a3c4e5f", "field": "body"}


def use_abstracted_threads(person, writing):
    thread, solo = person.new_thread(), person.new_thread("solo")
    card = person.say(thread, f"{writing}. {DETAILS}")["card"]
    suggested = person.call("POST", "/v1/cards/suggest", {"token": card["token"]})
    reply = person.call("POST", "/v1/cards/confirm", {"token": card["token"], **suggested})["reply"]
    person.say(thread, DETAILS, onPii="abstract")
    person.say(solo, DETAILS, history=[{"role": "user", "text": DETAILS}], onPii="abstract")
    person.call("POST", f"/v1/threads/{thread}/feedback", {"messageId": reply["id"], "comment": DETAILS})
    for kind in ("records", "roots", "echoes", "contexts"):
        key = {"idempotency-key": f"{kind} {MISPLACED}"}
        person.call("POST", f"/v1/{kind}", {"text": f"{writing}. {DETAILS}"}, headers=key)
    person.call("POST", "/v1/scrub", {"texts": [DETAILS]})
    person.call("POST", f"/v1/threads/{thread}/attachments", content=DETAILS.encode())
    person.request("POST", "/v1/roots", {NAME: DETAILS})
    person.request("GET", f"/v1/threads/{quote(MISPLACED)}")
    person.call("POST", f"/v1/threads/{thread}/complete")


def use_own_words(person, writing):
    """Returns the token of OWN_NAME. Its number is one that no conversation of the corpus reaches by itself."""
    text = f"{writing}. {OWN_DETAILS}"
    others = "I saw Maria, Tobias, Ingrid, Rashid, Delphine, Oskar and Xiaoling today."
    person.say(person.new_thread(keepWords=True), others, reply=False)
    thread, solo = person.new_thread(keepWords=True), person.new_thread("solo", keepWords=True)
    card = person.say(thread, text, onPii="card")["card"]
    person.call("POST", "/v1/cards/suggest", {"token": card["token"]})
    message = person.call("POST", "/v1/cards/confirm", {"token": card["token"], "items": []})["message"]
    person.say(solo, text, history=[{"role": "user", "text": text}])
    for kind in ("records", "roots", "echoes", "contexts"):
        person.call("POST", f"/v1/{kind}", {"text": text, "keepWords": True})
    person.call("PUT", "/v1/account/sharing", {"types": ["MEDICAL"]})
    person.say(thread, f"The doctor doubled my {DRUG}.")
    person.say(person.new_thread(), "An abstracted thread reads those memories too.")
    person.call("POST", f"/v1/threads/{thread}/complete")
    return message["replaced"][0]["with"]


def use_everything(person, writing):
    person.subscribe()
    use_abstracted_threads(person, writing)
    token = use_own_words(person, writing)
    items = [VALUE | {"text": DETAILS}, VALUE | {"field": "own", "text": OWN_DETAILS, "keepWords": True}]
    values = person.call("POST", "/v1/seal", {"items": items})["items"]
    person.request("GET", "/v1/account/export").raise_for_status()
    return token, [(person.pseudo_id, value) for value in values]


def planted_by(box, *people):
    customers = [item["stripeCustomerId"] for item in box.identity.items("mapping") if item.get("stripeCustomerId")]
    return {
        Secret.CLERK_ID: [value for person in people for value in (person.user_id, person.clerk_token)],
        Secret.STRIPE_ID: customers,
        Secret.PSEUDO_ID: [person.pseudo_id for person in people],
        Secret.DETAIL: [*NAME.split(), EMAIL, SSN],
        Secret.OWN_DETAIL: [*OWN_NAME.split(), OWN_EMAIL, OWN_SSN],
        Secret.SHARED_DETAIL: [DRUG],
        Secret.MISPLACED: MISPLACED.split(),
        Secret.WRITING: [PRIVATE],
        Secret.SHARED_WRITING: [SHARED],
    }


def test_no_planted_value_is_anywhere_that_the_promises_forbid(new_box, caplog):
    caplog.set_level(logging.DEBUG)
    recording = Recording(box := new_box())
    # Soc repeats all that it read, so whatever a prompt holds goes wherever the reply goes.
    box.claude.reply = lambda body: whole_prompt(body)[-3_000:]
    with recording.output():
        private, sharing = Visitor(box), Visitor(box)
        sharing.consent("D")
        tokens, values = zip(use_everything(private, PRIVATE), use_everything(sharing, SHARED), strict=True)
        private.consent("D")
        private.say(private.new_thread(keepWords=True), "Nothing much today.")
        planted = planted_by(box, private, sharing) | {Secret.TOKEN_NUMBER: tokens}
        box.advance(days=2)
        for job in box.jobs:
            box.run_job(job)
    seen = xray(box) | recording.seen | opened(box, [*values[0], *values[1]])

    assert find_leaks(seen, planted) == []
    # The search does see each kind of value where it may be.
    assert {leak.secret for leak in find_leaks({"nowhere allowed": seen}, planted)} == planted.keys()
    assert all(SHARED in repr(seen[holder]) for holder in ("analytics", "corpus"))
    assert all(seen[holder] for holder in ("step functions", "app events", "identity events"))

    with recording.output():
        for person in (private, sharing):
            person.call("POST", "/v1/account/deletion")
        box.advance(days=30)
        box.run_job("deletion")
    planted[Secret.ERASED_ID] = [*planted[Secret.CLERK_ID], *planted[Secret.STRIPE_ID]]

    assert find_leaks(xray(box) | recording.seen | opened(box), planted) == []


def test_a_leak_is_found_when_the_detector_is_blind(new_box, monkeypatch):
    monkeypatch.setattr(Detector, "scan_many", lambda _, texts: [[] for _ in texts])
    person = Visitor(box := new_box())

    person.say(person.new_thread(), DETAILS)

    leaks = find_leaks(xray(box) | opened(box), planted_by(box, person))
    assert leaks == [Leak(Secret.DETAIL, "model"), Leak(Secret.DETAIL, "sealed records")]


def test_a_leak_is_found_when_stripe_is_told_a_pseudo_id(new_box):
    person = Visitor(box := new_box())

    person.http.post(f"{box.stand_ins['stripe'].url}/v1/customers", data={"metadata[user]": person.pseudo_id})

    assert find_leaks(xray(box), planted_by(box, person)) == [Leak(Secret.PSEUDO_ID, "stripe")]


@pytest.mark.parametrize(
    "disguise",
    [
        str.upper,
        quote,
        lambda text: json.dumps(text.replace(" ", "\n")),
        lambda text: base64.b64encode(text.encode()).decode(),
    ],
)
def test_the_canary_sees_through_encodings(disguise):
    assert find_leaks({"logs": [disguise(f"from {EMAIL}")]}, {Secret.DETAIL: [EMAIL]}) == [Leak(Secret.DETAIL, "logs")]
