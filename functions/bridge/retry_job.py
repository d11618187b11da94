"""The scheduled job: tries again whatever the Bridge owes, and removes markers that have served their time."""

from functions.bridge.pending_work import settle
from functions.bridge.wiring import Core
from shared.core.deadline import Deadline
from shared.core.log import log, log_failure

NAME = "bridge"
SECONDS_FOR_ONE = 3


def retry_owed_steps(core: Core, deadline: Deadline) -> dict[str, int]:
    report = dict.fromkeys(("settled", "unacknowledged", "failed", "markersRemoved"), 0)
    for pseudo_id in core.mapping.owing():
        if deadline.seconds_left < SECONDS_FOR_ONE:
            break
        report[_retry(core, pseudo_id, deadline)] += 1
    for _ in core.mapping.drop_expired_markers():
        report["markersRemoved"] += 1
        if not deadline.seconds_left:
            break
    report["finished"] = deadline.seconds_left >= SECONDS_FOR_ONE
    log("bridge_job", **report)
    return report


def _retry(core: Core, pseudo_id: str, deadline: Deadline) -> str:
    try:
        # Saving it first sends it to the back of the index, so that one that always fails cannot starve the rest.
        slot = core.mapping.change(pseudo_id, lambda slot: slot.owing() if slot.owed else slot)
    except Exception as error:
        log_failure("step_failed", error)
        return "failed"
    try:
        return "unacknowledged" if settle(core, slot, deadline).owed else "settled"
    except Exception:  # `settle` has logged it.
        return "failed"
