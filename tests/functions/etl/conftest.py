import pytest

from functions.etl import month_end, state_machine_tasks
from functions.observations import handler
from pocketsoc.sandbox.sandbox import Sandbox
from shared.store import due, snapshots
from tests.functions.etl.looking import go_to_next_month


@pytest.fixture(scope="module")
def _running_box():
    """Far from a month's end, and with two shards: moto is slow even to find that a shard has no work."""
    with pytest.MonkeyPatch.context() as patch, Sandbox() as box:
        for module in (due, snapshots, state_machine_tasks, month_end, handler):
            patch.setattr(module, "SHARDS", 2)
        go_to_next_month(box, days=9)
        yield box
