"""For a conftest to import: moto is slow even to find that a shard has no work."""

import pytest

from functions.etl import month_end, state_machine_tasks
from functions.observations import handler
from shared.corpus import escrow
from shared.store import due, snapshots


@pytest.fixture(scope="module", name="_running_box")
def with_two_shards(_running_box):
    """Patched once the sandbox has imported every function, so that none keeps the smaller number."""
    with pytest.MonkeyPatch.context() as patch:
        for module in (due, snapshots, state_machine_tasks, month_end, handler):
            patch.setattr(module, "SHARDS", 2)
        patch.setattr(escrow, "_PER_SHARD", escrow.POSITIONS // 2)
        yield _running_box
