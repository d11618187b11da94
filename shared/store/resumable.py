"""Work of any size, as a generator that yields each time it has stored some progress. It can be left at any yield."""

from collections.abc import Iterator

from shared.core.deadline import Deadline
from shared.core.log import log_failure
from shared.store.account import AccountState

Steps = Iterator[None]
UNTIL_ERASURE = (AccountState.ACTIVE, AccountState.SUSPENDED)
"""The states in which removal goes on. After them, erasure takes everything."""
SECONDS_IN_A_REQUEST = 8


def run_steps(steps: Steps, deadline: Deadline) -> bool:
    """Whether they ended before the deadline. The first is always taken."""
    return all(deadline.seconds_left for _ in steps)


def start_steps(steps: Steps, deadline: Deadline) -> bool:
    """For a request whose marker is already stored: the sweep resumes the work, so a failure is not the caller's."""
    try:
        return run_steps(steps, deadline.within(SECONDS_IN_A_REQUEST))
    except Exception as error:
        log_failure("left_to_the_sweep", error)
        return False
