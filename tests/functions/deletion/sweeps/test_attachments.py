import base64
import json

import pytest

from shared.core import limits
from shared.store.account import AccountState
from tests.functions.deletion.sweeps.acting import (
    FILE,
    HARMLESS,
    before,
    chat,
    chat_with_file,
    dying,
    files_of,
    stored,
    traces,
    upload,
    watching,
)
from tests.support import at_once, items_of, refusal, vault_of


def send(person, thread, *ids, **headers):
    body = {"text": HARMLESS, "onPii": "abstract", "attachmentIds": list(ids)}
    return person.request("POST", f"/v1/threads/{thread}/messages", body, headers)


def test_a_file_is_sealed_kept_from_claude_and_served_only_to_its_owner(box, person, other):
    thread, path = chat_with_file(person)
    message = person.messages(thread)[0]
    (listed,) = person.everything(f"/v1/threads/{thread}/attachments")

    assert person.request("GET", path).content == FILE
    assert message["attachmentIds"] == [listed["id"]]
    assert (listed["messageId"], listed["expiresAt"]) == (message["id"], message["expiresAt"])
    assert (listed["mediaType"], listed["size"]) == ("image/png", len(FILE))
    sealed = box.app.objects(box.app.bucket("files"))[files_of(person)[0]]
    assert b"private picture" not in sealed
    to_claude = json.dumps(box.claude.received())
    assert HARMLESS in to_claude
    assert not any(part in to_claude for part in ("private picture", base64.b64encode(FILE).decode(), listed["id"]))
    assert refusal(other.request("GET", path)) == (404, "not_found")


def test_a_page_is_only_ever_a_download_and_the_callers_words_are_not_kept(person):
    thread, page = person.new_thread(), b"<script>alert(1)</script>"
    named = {"content_type": "text/html; name=Okonkwo", "content_disposition": "inline; filename=Okonkwo.html"}
    made = upload(person, thread, page, **named).json()
    served = person.request("GET", f"/v1/threads/{thread}/attachments/{made['id']}")
    assert served.content == page
    assert made["mediaType"] == served.headers["content-type"] == "application/octet-stream"
    assert served.headers["content-disposition"] == "attachment"
    assert served.headers["x-content-type-options"] == "nosniff"
    assert "sandbox" in served.headers["content-security-policy"]
    assert "okonkwo" not in f"{items_of(person)}{files_of(person)}".lower()


def test_an_upload_that_cannot_be_kept_says_why(person):
    thread, completed = person.new_thread(), person.new_thread()
    person.call("POST", f"/v1/threads/{completed}/complete")
    assert refusal(upload(person, thread, b"")) == (422, "empty_attachment")
    assert refusal(upload(person, thread, b"\xff" * (limits.BODY_BYTES + 1))) == (413, "body_too_large")
    assert refusal(upload(person, thread, content_type="Multipart/Form-Data")) == (415, "multipart_not_supported")
    assert refusal(upload(person, person.new_thread("solo"))) == (422, "attachments_not_allowed")
    assert refusal(upload(person, completed)) == (409, "thread_completed")
    assert refusal(upload(person, "missing")) == (404, "not_found")
    assert (files_of(person), stored(person, "attachment#")) == ([], [])


def test_a_message_can_claim_only_unclaimed_files_of_its_own_thread(person):
    thread, elsewhere = person.new_thread(), person.new_thread()
    attachment = upload(person, thread).json()["id"]
    assert refusal(send(person, thread, attachment, "missing")) == (422, "unknown_attachment")
    assert refusal(send(person, elsewhere, attachment)) == (422, "unknown_attachment")
    assert refusal(send(person, thread, attachment, attachment)) == (422, "invalid_request")
    assert stored(person, "message#") == []
    assert send(person, thread, attachment).status_code == 200
    assert refusal(send(person, thread, attachment)) == (409, "attachment_in_use")


def test_a_file_goes_through_a_context_card(person):
    thread = person.new_thread()
    attachment = upload(person, thread).json()["id"]
    card = person.say(thread, "Write to maria@example.com about it.", attachmentIds=[attachment])["card"]
    items = [{"id": item["id"], "abstraction": "a friend"} for item in card["items"]]
    message = person.call("POST", "/v1/cards/confirm", {"token": card["token"], "items": items})["message"]
    assert person.everything(f"/v1/threads/{thread}/attachments")[0]["messageId"] == message["id"]


def test_simultaneous_retries_make_one_file_and_one_message(person):
    thread = person.new_thread()
    (attachment,) = set(at_once(3, lambda _: upload(person, thread, idempotency_key="file").json()["id"]))
    assert len(files_of(person)) == len(stored(person, "attachment#")) == 1
    answers = at_once(3, lambda _: send(person, thread, attachment, **{"idempotency-key": "message"}).status_code)
    assert (answers, len(person.messages(thread))) == ([200] * 3, 2)


def test_a_message_without_files_asks_aws_nothing_about_them(box, person):
    thread, calls = person.new_thread(), []
    with watching(box, calls.append):
        chat(person, thread)
    assert calls
    assert not [call for call in calls if call.service == "s3" or "attachment#" in str(call.parameters)]


def test_deleting_a_file_leaves_its_message(person):
    thread, path = chat_with_file(person)
    assert person.request("DELETE", path).status_code == 204
    assert refusal(person.request("GET", path)) == (404, "not_found")
    assert (files_of(person), stored(person, "due#attachment#")) == ([], [])
    assert len(person.messages(thread)) == 2


def test_an_unsent_file_goes_after_a_day_and_a_sent_one_with_its_message(box, person):
    thread, path = chat_with_file(person)
    upload(person, thread)
    box.advance(days=1, minutes=1)
    box.run_job("retention")
    assert len(files_of(person)) == 1
    assert person.request("GET", path).content == FILE

    box.advance(days=88)
    chat(person, thread)
    box.advance(days=2)
    assert refusal(person.request("GET", path)) == (404, "not_found")
    box.run_job("retention")
    assert (files_of(person), stored(person, "attachment#"), stored(person, "due#attachment#")) == ([], [], [])


def test_a_file_that_lands_after_its_thread_was_deleted_is_removed(box, person):
    thread = person.new_thread()
    with before(box, "PutObject", lambda: person.call("DELETE", f"/v1/threads/{thread}")):
        assert refusal(upload(person, thread)) == (404, "not_found")
    assert traces(person, thread) == []


@pytest.mark.parametrize("thread_deleted_meanwhile", [False, True])
def test_the_sweep_finds_the_file_of_an_upload_that_crashed(box, person, thread_deleted_meanwhile):
    thread = person.new_thread()
    with (
        before(box, "PutObject", lambda: thread_deleted_meanwhile and person.call("DELETE", f"/v1/threads/{thread}")),
        dying(box, "gateway", lambda *_: files_of(person)),
    ):
        assert upload(person, thread).status_code == 503
    assert len(files_of(person)) == 1
    box.advance(days=1, minutes=1)
    box.run_job("retention")
    assert (files_of(person), stored(person, "attachment#"), stored(person, "due#attachment#")) == ([], [], [])


def test_a_file_that_lands_after_erasure_began_is_removed(box, person):
    thread, vault = person.new_thread(), vault_of(person)
    with before(box, "PutObject", lambda: vault.write(vault.account.but(state=AccountState.ERASING))):
        assert refusal(upload(person, thread)) == (403, "account_suspended")
    assert (files_of(person), stored(person, "attachment#"), stored(person, "due#attachment#")) == ([], [], [])
