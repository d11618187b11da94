"""The ETL, through the real HTTP actions."""

import pytest

from functions.etl.scrubber import Scrubber
from pocketsoc.sandbox.loopback import json_response
from pocketsoc.sandbox.visitor import Visitor
from shared.core.runtime import InvocationFailed
from tests.functions.account.locks import least_kdf, lock  # noqa: F401
from tests.functions.etl.looking import CALM, go_to_next_month, markers_of, rows_of, texts_of
from tests.integrations.convex.deployment import BEYOND_JSON, sealed_entry
from tests.support import aws_error

pytestmark = pytest.mark.slow

LATER = "Slow mornings help."


def tiers_of(person):
    return sorted((row["consent_tier"], row["word_count"], row["scrubbed_text"]) for row in rows_of(person))


@pytest.mark.usefixtures("least_kdf")
def test_a_row_holds_no_more_than_was_agreed_when_sealed_and_ever_since(box, convex, person, other):
    early = convex.write(person, text=CALM)
    person.consent("D")
    sealed_entry(person, early["recordId"], text=LATER)  # A fresh marker for a value that stays as it was.
    convex.write(person, text=LATER)

    other.consent("C")
    convex.write(other, text=CALM)
    other.consent("A")
    other.consent("C")

    locked = Visitor(box)
    locked.consent("C")
    convex.write(locked, text=CALM)
    lock(locked)

    box.run_job("etl")
    assert tiers_of(person) == [("A", 7, None), ("D", 3, LATER)]
    assert tiers_of(other) == [("A", 7, None)]
    assert tiers_of(locked) == [("A", None, None)]
    assert not any(real in str(rows_of(person)) for real in (person.pseudo_id, early["recordId"]))


def test_values_that_json_lacks_do_not_stop_a_rows_export(box, convex, person):
    person.consent("C")
    convex.plant(person, 1, "goals", done=False, extra=BEYOND_JSON, **sealed_entry(person, text=LATER))

    box.run_job("etl")

    assert tiers_of(person) == [("C", 3, LATER)]


def test_a_chosen_record_id_neither_collides_nor_reveals_an_anon_id(box, convex, person, other):
    for writer in (person, other):
        convex.write(writer, other.pseudo_id, text=CALM)
    box.run_job("etl")
    rows = rows_of(person) + rows_of(other)
    assert len({value for row in rows for column, value in row.items() if column.startswith("anon_")}) == 6


def test_rows_are_withdrawn_as_any_others(box, convex, person):
    person.consent("C")
    entry = convex.write(person, text=CALM, title="Rest.")
    convex.write(person, text=LATER)
    box.run_job("etl")
    assert texts_of(person) == [CALM, "Rest.", LATER]

    pending = convex.write(person, text="Breathe.")
    for each in (entry, pending):
        person.call("DELETE", f"/v1/sealed/{each['recordId']}")
    assert texts_of(person) == [LATER]
    assert markers_of(person) == []
    person.consent("B")
    assert tiers_of(person) == [("B", 3, None)]
    person.call("POST", "/v1/account/deletion")
    assert rows_of(person) == []


def test_a_value_is_waited_for_a_day_and_counted_once_however_it_is_edited(box, convex, person):
    person.consent("C")
    slow = sealed_entry(person, text=CALM)
    sealed_entry(person, text="Never stored.")
    box.run_job("etl")
    assert (rows_of(person), len(markers_of(person))) == ([], 2)
    convex.save(person, slow)
    box.advance(days=1)
    box.run_job("etl")
    assert (texts_of(person), markers_of(person)) == ([CALM], [])

    go_to_next_month(box, days=3)
    convex.write(person, slow["recordId"], text=f"{CALM} Truly.", title="Rest.")
    box.run_job("etl")
    assert (texts_of(person), markers_of(person)) == (["Rest."], [])  # The last month's salt is gone.


def test_failures_lose_nothing_and_double_nothing(box, convex, person, monkeypatch):
    person.consent("C")
    convex.write(person, text=CALM)
    convex.fault = lambda _: json_response({}, 500)
    with pytest.raises(InvocationFailed):
        box.run_job("etl")
    convex.fault = None

    with monkeypatch.context() as patch:
        patch.setattr(Scrubber, "scrub", lambda *_: 1 / 0)
        assert box.run_job("etl")["setAside"] == 1
    assert box.functions["etl"].invoke({"step": "requeue"}) == {"requeued": 1}

    def crash_after_the_commit(call):
        if call.function == "etl" and call.operation == "TransactWriteItems":
            raise aws_error()

    box.aws_watchers.append(crash_after_the_commit)
    with pytest.raises(InvocationFailed):
        box.run_job("etl")
    assert (texts_of(person), len(markers_of(person))) == ([CALM], 1)
    box.aws_watchers.clear()
    box.run_job("etl")
    assert (texts_of(person), markers_of(person)) == ([CALM], [])
