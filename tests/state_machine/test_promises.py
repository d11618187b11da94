"""The promises hold in any order of use. For a longer search, set STATE_MACHINE_RUNS and STATE_MACHINE_SEED."""

import os
from collections import Counter

import pytest
from hypothesis import Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from shared.analytics import consent
from tests.functions.account.locks import least_kdf  # noqa: F401
from tests.functions.shards import with_two_shards  # noqa: F401
from tests.state_machine.machine import JOBS, Journeys

pytestmark = pytest.mark.usefixtures("least_kdf")


def explore(box, runs, steps, from_seed):
    """A failure prints its steps as they were. Shrinking them would take minutes."""
    how = settings(max_examples=runs, stateful_step_count=steps, phases=[Phase.generate], report_multiple_bugs=False)
    done = Counter()
    run_state_machine_as_test(seed(from_seed)(lambda: Journeys(box, done)), settings=how)
    print(dict(done))


def test_a_few_steps(box):
    explore(box, runs=2, steps=4, from_seed=1)


@pytest.mark.slow
def test_many_steps(box):
    explore(box, int(os.getenv("STATE_MACHINE_RUNS", "6")), 30, int(os.getenv("STATE_MACHINE_SEED", "1")))


@pytest.mark.slow
def test_the_checks_notice_a_reply_that_carries_unconsented_writing(box, monkeypatch):
    monkeypatch.setattr(consent.ConsentHistory, "tier_of", lambda _, message: message.consent_tier)
    machine = Journeys(box, Counter())
    machine.write(0, 0, keep_words=True, kind="plain")
    machine.consent(0, "C")
    machine.write(0, 0, keep_words=True, kind="plain")
    machine.run("etl")

    with pytest.raises(AssertionError):
        machine.promises_hold()


@pytest.mark.slow
def test_a_thread_deletion_and_an_erasure_which_random_orders_seldom_reach(box):
    machine = Journeys(box, done := Counter())
    steps = [
        lambda: machine.begin("C", keep_words=True),
        lambda: machine.night(JOBS[:4]),
        lambda: machine.write_then_sleep(0, 5, keep_words=True),
        lambda: machine.delete_thread(0, 0),
        lambda: machine.ask_for_deletion_or_cancel_it(1, think_again=False),
        lambda: machine.jump(31),
        lambda: machine.night(JOBS),
    ]
    for step in steps:
        step()
        machine.promises_hold()

    assert (done["delete a thread"], done["a person is erased"]) == (1, 1)
