"""Carries out what a slot owes. A request tries at once; the scheduled job tries again until nothing is left.

Each step can be repeated safely, and is struck off only if the slot has not changed since the step read it.
"""

from collections.abc import Callable
from functools import partial

from functions.bridge.slot import Slot, State, Step
from functions.bridge.tiers import STILL_BILLED
from functions.bridge.wiring import Core
from shared.aws.dynamo import retry_conflicts
from shared.core.deadline import Deadline
from shared.core.errors import Conflict
from shared.core.log import log, log_failure
from shared.services.bridge_contract import TierChanged, UserDeleted


def settle(core: Core, slot: Slot, deadline: Deadline) -> Slot:
    """Try every step, so that an outage at Stripe cannot hold back news of a deletion, then raise the first failure."""
    failures = []
    for step in Step:
        if step in slot.owed:
            try:
                slot = retry_conflicts(partial(_attempt, core, slot.pseudo_id, step, deadline))
            except Exception as error:
                log_failure("step_failed", error)
                failures.append(error)
    if failures:
        raise failures[0]
    return slot


def _attempt(core: Core, pseudo_id: str, step: Step, deadline: Deadline) -> Slot:
    slot = core.mapping.linked_slot(pseudo_id)
    return STEPS[step](core, slot, deadline) if step in slot.owed else slot


def _announce_deletion(core: Core, slot: Slot, _: Deadline) -> Slot:
    """Stays owed until the app account answers with a `hold`."""
    core.events.publish(UserDeleted(pseudo_id=slot.pseudo_id))
    return slot


def _sync_billing(core: Core, slot: Slot, deadline: Deadline) -> Slot:
    """Make Stripe agree with the hold, and the tier with Stripe. No webhook's contents or order can matter here."""
    synced, customer = slot.done(Step.SYNC_BILLING), slot.stripe_customer_id
    if customer is None or (subscriptions := core.stripe.subscriptions(customer, deadline)) is None:
        return core.mapping.unlink_customer(synced.with_tier(core.tiers.paid_for([])))
    held = slot.state is State.HELD
    for subscription in subscriptions:
        if subscription.status in STILL_BILLED:
            (core.stripe.stop_charges if held else core.stripe.resume_charges)(subscription, deadline)
    if held:
        core.stripe.expire_checkouts(customer, deadline)
    try:
        return core.mapping.save(synced.with_tier(core.tiers.paid_for(subscriptions)))
    except Conflict:
        # A hold or release that overtook this step may have been undone by it.
        core.mapping.change(slot.pseudo_id, lambda now: now if now.state is slot.state else now.billing_changed())
        raise


def _announce_tier(core: Core, slot: Slot, _: Deadline) -> Slot:
    core.events.publish(TierChanged(pseudo_id=slot.pseudo_id, tier=slot.tier, version=slot.tier_version))
    return core.mapping.save(slot.done(Step.ANNOUNCE_TIER))


def _forget(core: Core, slot: Slot, deadline: Deadline) -> Slot:
    """The ids are nulled last, so that a retry can still find them."""
    if slot.stripe_customer_id:
        core.stripe.delete_customer(slot.stripe_customer_id, deadline)
    if slot.clerk_user_id:
        core.clerk.delete_user(slot.clerk_user_id, deadline)
    forgotten = core.mapping.unlink(slot)
    log("forgotten")
    return forgotten


STEPS: dict[Step, Callable[[Core, Slot, Deadline], Slot]] = {
    Step.ANNOUNCE_DELETION: _announce_deletion,
    Step.SYNC_BILLING: _sync_billing,
    Step.ANNOUNCE_TIER: _announce_tier,
    Step.FORGET: _forget,
}
