"""Drives every function, family of routes and job in a sandbox."""

import uuid

from functions.audit.figures import FEWEST_PEOPLE
from functions.corpus.grouping import K_PEOPLE
from pocketsoc.sandbox.visitor import Visitor
from tests.functions.corpus.acting import THEMED, author, operator, read_out

PERSONAL = "Please write to me at someone@example.org about it."
PASSPHRASE = "a long and unusual passphrase of seven words"


def run_journey(box):
    person, leaver = Visitor(box), Visitor(box)
    person.consent("D")
    _pay(person)
    thread = _converse(person)
    _stream(Visitor(box))
    _remember(person)
    _seal(person)
    _attach(person, thread)
    person.request("GET", "/v1/account/export").raise_for_status()
    _lock(leaver)
    authors = [author(box, THEMED[number % len(THEMED)]) for number in range(K_PEOPLE)]
    _run_every_job(box, days=2)
    person.call("GET", "/v1/summaries")
    if box.has_analytics:
        _operate(box)
    _lock_with_a_corpus_entry(authors[3], authors[4])
    person.call("PUT", "/v1/account/retention", {"conversationDays": 5, "applyToExisting": True})
    _attach(authors[0], authors[0].thread)
    authors[0].call("DELETE", f"/v1/threads/{authors[0].thread}")
    authors[1].consent("A")
    _attach(authors[2], authors[2].thread, claim=False)
    person.call("POST", "/v1/account/deletion", {})
    person.call("DELETE", "/v1/account/deletion")
    code = person.call("POST", "/v1/account/deletion", {})["receiptCode"]
    person.http.post("/sandbox/delete-user", json={"userId": leaver.user_id}).raise_for_status()
    _run_every_job(box, days=35)
    box.run_job("deletion")
    person.http.post("/app/v1/receipts/fetch", json={"code": code}).raise_for_status()
    person.http.get("/app/v1/receipts/keys").raise_for_status()


def _run_every_job(box, days):
    box.advance(days=days)
    for job in box.jobs:
        box.run_job(job)


def _pay(person):
    person.subscribe()
    person.bridge("POST", "/v1/billing/portal").raise_for_status()
    for path in ("/v1/identity/export", "/.well-known/openid-configuration"):
        person.bridge("GET", path).raise_for_status()


def _converse(person):
    thread = person.new_thread()
    card = person.say(thread, PERSONAL)["card"]
    suggested = person.call("POST", "/v1/cards/suggest", {"token": card["token"]})
    reply = person.call("POST", "/v1/cards/confirm", {"token": card["token"], **suggested})["reply"]
    person.call("POST", f"/v1/threads/{thread}/feedback", {"messageId": reply["id"], "rating": 4})
    remembered = person.call("GET", "/v1/abstractions")["items"][0]
    person.call("DELETE", f"/v1/abstractions/{remembered['id']}")
    scrubbed = person.call("POST", "/v1/scrub", {"texts": [PERSONAL]})
    person.call("POST", "/v1/rehydrate", {"text": scrubbed["texts"][0], "map": scrubbed["map"]})
    person.say(finished := person.new_thread(), "It was a quiet day.", onPii="abstract")
    person.call("POST", f"/v1/threads/{finished}/complete")
    for path in ("/v1/pii-log", "/v1/threads", f"/v1/threads/{thread}/messages", "/v1/account", "/v1/account/audit"):
        person.call("GET", path)
    return thread


def _stream(person):
    """The first request is the streaming function's, so that it makes the account."""
    headers = {"x-api-key": person.token}
    asked = {"model": "claude-haiku-4-5", "max_tokens": 99, "messages": [{"role": "user", "content": PERSONAL}]}
    person.http.post("/stream/v1/messages", json=asked, headers=headers).raise_for_status()
    path = f"/stream/v1/threads/{person.new_thread()}/messages"
    person.http.post(path, json={"text": PERSONAL, "onPii": "abstract"}, headers=headers).raise_for_status()


def _remember(person):
    for kind in ("records", "roots", "echoes", "contexts"):
        made = person.call("POST", f"/v1/{kind}", {"text": "Go slowly."}, headers={"idempotency-key": kind})
    person.call("PATCH", f"/v1/contexts/{made['id']}", {"text": "Go gently."})
    person.call("DELETE", f"/v1/contexts/{made['id']}")
    person.call("POST", "/v1/xp-events", {"reason": "insight", "points": 1})


def _seal(person):
    place = {"recordId": str(uuid.uuid4()), "field": "text"}
    (item,) = person.call("POST", "/v1/seal", {"items": [place | {"text": "Go slowly."}]})["items"]
    person.call("POST", "/v1/open", {"items": [place | {"sealed": item["sealed"]}]})
    person.call("DELETE", f"/v1/sealed/{place['recordId']}")


def _attach(person, thread, claim=True):
    path = f"/v1/threads/{thread}/attachments"
    kept, dropped = (person.call("POST", path, content=b"a sketch")["id"] for _ in range(2))
    person.request("GET", f"{path}/{kept}").raise_for_status()
    person.call("DELETE", f"{path}/{dropped}")
    if claim:
        person.say(thread, "Here is a sketch.", attachmentIds=[kept], onPii="abstract")


def _lock(person):
    person.call("POST", "/v1/account/keys/rotate")
    person.call("POST", "/v1/account/lock", {"passphrase": PASSPHRASE})
    person.call("POST", "/v1/account/lock/remove", {"passphrase": PASSPHRASE})


def _lock_with_a_corpus_entry(remembers, forgets):
    for person in (remembers, forgets):
        person.call("POST", "/v1/account/lock", {"passphrase": PASSPHRASE})
    forgets.box.run_job("keys")
    remembers.call("POST", "/v1/account/lock/remove", {"passphrase": PASSPHRASE})
    forgets.call("POST", "/v1/account/lock/reset")


def _operate(box):
    assert len(read_out(box)) >= K_PEOPLE
    conversation = {"written": list(THEMED), "replies": [], "inSmallGroup": False}
    operator(box, "audit").call("audit", corpus=[conversation] * FEWEST_PEOPLE)  # Enough for the model to be asked.
    operator(box, "releases").call("transparency")
    operator(box, "releases").call("synthesize", month=f"{box.now():%Y-%m}")
    box.functions["etl"].invoke({"step": "requeue"})
