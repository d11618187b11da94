"""The Bridge's side of deleting an account: hold, release, forget, and a deletion that starts at Clerk."""

from contextlib import suppress
from datetime import timedelta
from functools import partial

from functions.bridge.pending_work import settle
from functions.bridge.slot import Slot, State, Step
from functions.bridge.wiring import Core
from shared.aws.dynamo import retry_conflicts
from shared.core.deadline import Deadline
from shared.core.log import log
from shared.services.bridge_contract import GRACE_DAYS, Status

# The app account starts its own 30 days just before it asks for the hold, and by another machine's clock.
HOLD_LENGTH = timedelta(days=GRACE_DAYS) - timedelta(minutes=10)


def hold(core: Core, slot: Slot, deadline: Deadline) -> Status:
    """Also acknowledges `UserDeleted`. Asking again does not restart the clock."""
    if slot.state is State.FORGOTTEN:
        return Status.FORGOTTEN
    if slot.state is State.ACTIVE or Step.ANNOUNCE_DELETION in slot.owed:
        slot = _save_on_hold(core, slot.done(Step.ANNOUNCE_DELETION))
    _settle_or_leave_to_job(core, slot, deadline)
    return Status.HELD


def release(core: Core, slot: Slot, deadline: Deadline) -> Status:
    if slot.past_return:
        return Status.NOT_RELEASABLE
    if slot.deleted_at_clerk:
        # An earlier hold may have crossed with the news, so the app account is told again.
        core.mapping.save(slot.owing(Step.ANNOUNCE_DELETION))
        return Status.NOT_RELEASABLE
    if slot.state is State.HELD:
        slot = core.mapping.save(slot.but(state=State.ACTIVE, held_at=None).billing_changed())
        log("hold_released")
    _settle_or_leave_to_job(core, slot, deadline)
    return Status.RELEASED


def forget(core: Core, slot: Slot, deadline: Deadline) -> Status:
    """Answers `forgotten` only once it is so, and raises until then."""
    if not slot.past_return:
        if slot.held_at is None or core.now() < slot.held_at + HOLD_LENGTH:
            log("forget_refused")
            return Status.TOO_EARLY
        slot = core.mapping.save(slot.but(state=State.FORGETTING, owed=(Step.FORGET,)))
    settle(core, slot, deadline)
    return Status.FORGOTTEN


def clerk_deleted_user(core: Core, user_id: str, deadline: Deadline) -> None:
    if slot := retry_conflicts(partial(_record_clerk_deletion, core, user_id)):
        settle(core, slot, deadline)


def _record_clerk_deletion(core: Core, user_id: str) -> Slot | None:
    link = core.mapping.clerk_link(user_id)
    if link is None:
        core.mapping.turn_away(user_id)
    if link is None or link.pseudo_id is None:
        return None
    slot = core.mapping.linked_slot(link.pseudo_id)
    if slot.past_return:  # Most likely the echo of our own call to Clerk.
        return None
    if slot.deleted_at_clerk:
        return slot
    return _save_on_hold(core, slot.but(deleted_at_clerk=True).owing(Step.ANNOUNCE_DELETION))


def _save_on_hold(core: Core, slot: Slot) -> Slot:
    if slot.state is not State.ACTIVE:
        return core.mapping.save(slot)
    held = core.mapping.save(slot.but(state=State.HELD, held_at=core.now()).billing_changed())
    log("hold_started", byClerk=slot.deleted_at_clerk)
    return held


def _settle_or_leave_to_job(core: Core, slot: Slot, deadline: Deadline) -> None:
    """The change is saved, so an error would tell the app account something untrue. `settle` logs its failures."""
    with suppress(Exception):
        settle(core, slot, deadline)
