"""With analytics off, every promise is kept, and turning it on later exports what was given meanwhile."""

import pytest

from pocketsoc.sandbox import postgres
from pocketsoc.sandbox.demo.journey import Journey
from pocketsoc.sandbox.parts import corpus, etl, observations, releases
from pocketsoc.sandbox.sandbox import Sandbox
from pocketsoc.sandbox.stand_ins.claude import whole_prompt
from pocketsoc.sandbox.visitor import Visitor
from pocketsoc.sandbox.xray import xray
from tests.functions.deletion.erasing import TOMBSTONE, names_held_for, receipt_of
from tests.support import aws_error, items_of, logged

SWITCH = "POCKETSOC_ANALYTICS_ENABLED"


@pytest.fixture(scope="module")
def _running_box():
    with Sandbox({SWITCH: "false"}) as box:
        yield box


def markers(person, work):
    return [item["sk"] for item in items_of(person) if item["sk"].startswith(f"due#{work}#")]


def turn_analytics_on(box):
    del box.settings[SWITCH]
    box.store_env["SHAPES_KMS_KEY"] = box.app.create_key()
    for part in (corpus, etl, observations, releases):
        part.deploy(box)
    for function in box.functions.values():
        function.restart()


def test_the_whole_journey_keeps_every_promise_and_starts_no_database(box, monkeypatch, capsys):
    monkeypatch.delattr(postgres, "new_database")

    assert Journey(box, None).run()

    assert "signature valid" in capsys.readouterr().out
    assert not {"etl", "corpus", "releases", "observations"} & {*box.functions, *box.jobs}


def test_the_first_daily_run_gives_a_receipt_and_leaves_only_the_tombstone(box, person):
    person.consent("D")
    person.say(person.new_thread(), "It was a quiet day.")
    code = person.call("POST", "/v1/account/deletion")["receiptCode"]

    box.advance(days=30)
    box.run_job("deletion")

    assert receipt_of(person, code)["removed"]["message"] == 2
    assert names_held_for(person) == TOMBSTONE
    assert logged(box, "erasure_waiting") == []


def test_a_withdrawal_leaves_no_marker_and_erases_nobody(box, person):
    person.consent("C")
    person.say(kept := person.new_thread(), "It was a quiet day.")
    person.call("DELETE", f"/v1/threads/{person.new_thread()}")
    person.consent("A")
    person.call("POST", "/v1/account/deletion")
    person.call("DELETE", "/v1/account/deletion")
    box.delivery.settle()

    assert markers(person, "withdrawal") == []
    assert len(person.messages(kept)) == 2


def test_the_daily_job_clears_a_withdrawal_whose_message_was_lost(box, person):
    def lose(call):
        if call.service == "sqs":
            raise aws_error()

    box.aws_watchers.append(lose)
    person.call("DELETE", f"/v1/threads/{person.new_thread()}")
    box.aws_watchers.clear()
    assert markers(person, "withdrawal")

    box.run_job("deletion")

    assert markers(person, "withdrawal") == []


@pytest.mark.slow
def test_work_that_waits_for_analytics_does_not_outlive_its_message(box, person):
    person.consent("D")
    person.say(old := person.new_thread(), "It was a quiet day.")
    box.advance(days=60)
    person.say(recent := person.new_thread(), "It was a loud day.")
    box.run_job("summaries")
    waiting = [marker for work in ("analytics", "observation", "corpus") for marker in markers(person, work)]

    box.advance(days=32)
    box.run_job("retention")

    left = [marker for work in ("analytics", "observation", "corpus") for marker in markers(person, work)]
    assert any(old in marker for marker in waiting)
    assert left == [marker for marker in waiting if recent in marker] != []


@pytest.mark.slow
def test_turning_analytics_on_exports_the_backlog_and_nothing_that_was_taken_back(new_box):
    box = new_box(ANALYTICS_ENABLED="false")
    giver, regretter = Visitor(box), Visitor(box)
    for person, text in ((giver, "I gave this gladly."), (regretter, "I took this back.")):
        person.consent("C")
        person.say(person.new_thread(), text)
    giver.say(deleted := giver.new_thread(), "I deleted the marmalade.")
    lists = dict.fromkeys(("emotions", "themes", "concerns", "what_helped"), ())
    box.claude.answers["DaySummary"] = lambda body: {"overview": body["messages"][0]["content"], **lists}
    box.advance(days=1)
    box.run_job("summaries")
    box.claude.reply = whole_prompt
    assert "marmalade" in giver.say(giver.new_thread(), "I gave this too.")["reply"]["text"]
    giver.call("DELETE", f"/v1/threads/{deleted}")
    regretter.consent("A")
    regretter.consent("C")
    box.advance(days=2)
    box.run_job("deletion")

    turn_analytics_on(box)
    for job in ("observations", "etl", "corpus"):
        box.run_job(job)

    seen = xray(box)
    written = [row["scrubbed_text"] for row in seen["analytics"]["anon_messages"] if row["role"] == "user"]
    assert sorted(written, key=str) == ["I gave this gladly.", "I gave this too.", None]
    assert len(seen["analytics"]["observations"]) == len(seen["app"]["corpus"]) == 2
    assert "marmalade" not in repr(seen["analytics"])

    giver.call("POST", "/v1/account/deletion")
    box.delivery.settle()
    assert "gladly" not in repr(xray(box)["analytics"])
