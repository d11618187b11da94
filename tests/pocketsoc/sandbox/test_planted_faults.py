"""Each fault is planted in the real code, and must turn its own line of the demo red and no other."""

import os
import sys

import pytest

from functions.bridge import signing
from functions.bridge.events import Events
from functions.deletion import erase
from functions.etl import extract
from functions.pii_gateway import feedback, views
from functions.pii_gateway.api import messages
from pocketsoc.sandbox.demo.journey import Journey
from pocketsoc.sandbox.demo.promises import Promise
from pocketsoc.sandbox.visitor import Visitor
from shared.screening.sanitize import Choices
from shared.screening.screener import Screened
from shared.sealing.cipher import Cipher


def after(patch, owner, name, change):
    """`change` gets the real result and the arguments."""
    real = getattr(owner, name)
    patch.setattr(owner, name, lambda *args, **options: change(real(*args, **options), *args))


def slots(box):
    return [item for item in box.identity.items("mapping") if item.get("clerkUserId") and "state" in item]


def clerk_id_in_every_token(box, patch):
    real = signing._segment

    def segment(fields):
        who = [slot["clerkUserId"] for slot in slots(box) if slot["pseudoId"] == fields.get("sub")]
        return real(fields | {"who": who})

    patch.setattr(signing, "_segment", segment)


def clerk_id_in_a_path(box, patch):
    after(patch, Visitor, "subscribe", lambda _, self: self.request("GET", f"/v1/threads/{self.user_id}"))


def pseudo_id_in_a_header_to_clerk(box, patch):
    clerk = box.stand_ins["clerk"].url
    after(patch, Visitor, "subscribe", lambda _, self: self.http.get(clerk, headers={"x-user": self.pseudo_id}))


def clerk_id_in_an_event(box, patch):
    def also(_, self, event):
        function = box.functions["account"]
        detail = event.model_dump(mode="json")
        function.invoke(box.delivery.event("pocketsoc.bridge", "TierChanged", detail) | {"resources": slots(box)})

    after(patch, Events, "publish", also)


def messages_printed_to_stderr(box, patch):
    after(
        patch,
        messages,
        "post_message",
        lambda result, _call, _thread, post: print(post.text, file=sys.stderr) or result,
    )


def messages_written_by_a_native_library(box, patch):
    after(
        patch, messages, "post_message", lambda result, _call, _thread, post: os.write(1, post.text.encode()) and result
    )


def pseudo_id_in_a_step_functions_payload(box, patch):
    real = box.functions["etl"].invoke
    patch.setattr(
        box.functions["etl"], "invoke", lambda event: real(event | {"owners": [s["pseudoId"] for s in slots(box)]})
    )


def feedback_stored_unscrubbed(box, patch):
    patch.setattr(
        feedback,
        "sanitize_for_write",
        lambda _, vault, texts, __: Choices(vault, {}).rewrite([Screened(text, []) for text in texts]),
    )


def nothing_sealed(box, patch):
    patch.setattr(Cipher, "seal", lambda _, plaintext, **__: plaintext)
    patch.setattr(Cipher, "open", lambda _, sealed, **__: sealed)


def token_numbers_exported(box, patch):
    patch.setattr(extract, "without_token_numbers", str)


def keys_left_after_erasure(box, patch):
    patch.setattr(erase, "STEPS", [step for step in erase.STEPS if step != erase.KEYS.empty])
    patch.setattr(erase, "PLACES", (erase.RECORDS, erase.FILES))


def own_words_not_restored(box, patch):
    patch.setattr(views, "restored_prose", lambda prose, _: {})


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("plant", "broken"),
    [
        (clerk_id_in_every_token, {Promise.IDENTITY, Promise.ERASURE}),
        slow(clerk_id_in_a_path, {Promise.IDENTITY, Promise.ERASURE}),
        slow(pseudo_id_in_a_header_to_clerk, {Promise.IDENTITY}),
        slow(clerk_id_in_an_event, {Promise.LOGS}),
        slow(messages_printed_to_stderr, {Promise.LOGS}),
        slow(messages_written_by_a_native_library, {Promise.LOGS}),
        slow(pseudo_id_in_a_step_functions_payload, {Promise.LOGS}),
        slow(feedback_stored_unscrubbed, {Promise.SCANNED}),
        slow(nothing_sealed, {Promise.SEALED, Promise.SCANNED}),
        slow(token_numbers_exported, {Promise.ANALYTICS}),
        slow(keys_left_after_erasure, {Promise.ERASURE}),
        slow(own_words_not_restored, {Promise.JOURNAL}),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_a_planted_fault_turns_the_right_line_red(new_box, monkeypatch, capsys, plant, broken):
    plant(box := new_box(), monkeypatch)

    assert not Journey(box, None).run()

    shown = capsys.readouterr().out
    assert {promise for promise in Promise if f"BROKEN  {promise}" in shown} == broken
