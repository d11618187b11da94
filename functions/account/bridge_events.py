"""What the Bridge tells the app account. Events may come twice, late or out of order."""

from functions.account.deletion import delete_for_good
from functions.account.wiring import Deps
from shared.aws.dynamo import retry_conflicts
from shared.core.log import log
from shared.services.bridge_contract import TierChanged, UserDeleted, Verb
from shared.store.resumable import UNTIL_ERASURE


def tier_changed(deps: Deps, event: TierChanged) -> None:
    def save() -> None:
        vault = deps.store.find_or_create(event.pseudo_id)
        if vault.account.state in UNTIL_ERASURE and event.version > vault.account.plan_version:
            vault.write(vault.account.but(plan=event.tier, plan_version=event.version), while_in=UNTIL_ERASURE)

    retry_conflicts(save)


def user_deleted(deps: Deps, event: UserDeleted) -> None:
    """The hold is the acknowledgement, so it comes only once the deletion is saved."""
    delete_for_good(deps, event.pseudo_id)
    log("user_deleted")
    deps.bridge.ask(Verb.HOLD, event.pseudo_id)
