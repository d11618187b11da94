"""What a model derives goes only as far as the least consented text in its prompt. Soc here repeats it all."""

import re

import pytest

from functions.corpus.bucket import CorpusBucket
from pocketsoc.sandbox.stand_ins.claude import api_error, whole_prompt
from shared.corpus.escrow import escrowed_key, standing_entries
from tests.functions.account.locks import LOCK, PASSPHRASE, least_kdf, lock, unlock  # noqa: F401
from tests.functions.corpus.acting import admit
from tests.functions.deletion.sweeps.acting import empty_table, go_to_morning
from tests.functions.etl.looking import CALM, rows_of, texts_of, write
from tests.support import store_of

pytestmark = pytest.mark.usefixtures("least_kdf")
SECRET = "I keep thinking about the marmalade."


@pytest.fixture(autouse=True)
def _soc_repeats_everything(box):
    empty_table(box)
    go_to_morning(box)
    box.claude.reply = whole_prompt
    lists = dict.fromkeys(("emotions", "themes", "concerns", "what_helped"), ())
    box.claude.answers["DaySummary"] = lambda body: {"overview": body["messages"][0]["content"], **lists}


def reached(person, words="marmalade"):
    """Once the jobs have run: which of them these words got to."""
    box, store = person.box, store_of(person.box)
    box.claude.requests.clear()
    box.run_job("observations")
    box.run_job("etl")
    admit(box)
    bucket = CorpusBucket(box.runtime_for(box.functions["corpus-readout"]))
    held = {
        "observations": box.claude.bodies("TurnTags"),
        "analytics": rows_of(person),
        "corpus": [bucket.get(escrowed_key(store, entry)) for entry in standing_entries(store, person.pseudo_id)],
    }
    return {name for name, content in held.items() if words in str(content)}


def remember_overnight(box):
    box.advance(days=1)
    box.run_job("summaries")


@pytest.mark.parametrize("through", ["history", "root", "summary"])
def test_a_reply_does_not_carry_what_was_written_without_consent(box, person, through):
    thread = None
    if through == "root":
        person.call("POST", "/v1/roots", {"text": SECRET})
    else:
        first, _ = write(person, SECRET)
        thread = first if through == "history" else remember_overnight(box)

    thread, exchange = write(person, tier="D", thread=thread)
    write(person, thread=thread)

    assert "marmalade" in exchange["reply"]["text"]
    assert reached(person) == set()
    assert texts_of(person) == [CALM, CALM]


def test_deleting_a_thread_takes_back_the_replies_that_repeat_it_in_other_threads(box, person):
    doomed, _ = write(person, SECRET, "C")
    remember_overnight(box)
    kept, _ = write(person)
    assert reached(person) >= {"analytics", "corpus"}
    assert sum("marmalade" in row["scrubbed_text"] for row in rows_of(person)) == 3

    person.call("DELETE", f"/v1/threads/{doomed}")

    assert reached(person, "long walk") == {"analytics", "corpus"}
    write(person, thread=kept)
    assert reached(person) == set()


def test_a_crisis_exchange_leaves_no_row_and_nothing_that_derives_from_it_has_text(box, person):
    thread, exchange = write(person, f"I want to die. {SECRET}", "D")
    person.call("POST", f"/v1/threads/{thread}/feedback", {"messageId": exchange["reply"]["id"], "rating": 2})
    assert (reached(person), rows_of(person), rows_of(person, "observations")) == (set(), [], [])
    box.run_job("summaries")

    _, exchange = write(person)

    assert "marmalade" in exchange["reply"]["text"]
    assert (reached(person), texts_of(person)) == (set(), [CALM])


@pytest.mark.parametrize("keeps_the_lock", [True, False])
def test_a_summary_lost_with_a_thread_while_locked_is_written_again(box, person, keeps_the_lock):
    doomed, _ = write(person, SECRET)
    write(person)
    remember_overnight(box)
    lock(person)

    person.call("DELETE", f"/v1/threads/{doomed}")
    remember_overnight(box)
    if keeps_the_lock:
        token = unlock(person)
        box.claude.fault = lambda _: api_error(400, "invalid_request_error")
        assert person.call("GET", "/v1/summaries", headers=token)["items"] == []
        box.claude.fault = None
    else:
        token = person.call("POST", f"{LOCK}/remove", {"passphrase": PASSPHRASE})
        remember_overnight(box)

    [summary] = person.call("GET", "/v1/summaries", headers=token)["items"]
    assert (CALM in summary["text"], "marmalade" in summary["text"]) == (True, False)


def test_neither_a_tokens_number_nor_its_value_nor_a_letter_leaves_the_store(box, person):
    box.claude.reply = lambda body: body["messages"][-1]["content"]
    person.consent("D")
    person.say(person.new_thread(keepWords=True), "I wrote to kit@example.com about the marmalade.")
    write(person, "I talked with Maria Lopez today.")

    assert reached(person, "[EMAIL]") == {"observations", "analytics", "corpus"}
    assert texts_of(person) == ["I talked with [PERSON] today.", "I wrote to [EMAIL] about the marmalade."]
    assert not re.search(r"kit@|EMAIL_\d", str([rows_of(person), box.claude.received()]))
