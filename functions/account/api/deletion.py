from datetime import datetime

from functions.account.deletion import cancel_deletion, request_deletion
from functions.account.wiring import AccountCall
from shared.access.authorization import even_if_suspended
from shared.core.models import Model
from shared.http.routes import Routes
from shared.store.account import AccountState
from shared.store.deletion import Deletion

routes = Routes(even_if_suspended)


class DeletionRequest(Model):
    """Empty, so that a body meant for another route deletes nobody."""


class DeletionView(Model):
    state: AccountState
    deletion_requested_at: datetime | None = None
    erase_after: datetime | None = None
    cancellable: bool = False


class RequestedDeletion(DeletionView):
    receipt_code: str
    """Shown only here. It fetches the receipt once the person can no longer sign in."""


def _view(state: AccountState, deletion: Deletion | None) -> DeletionView:
    if deletion is None:
        return DeletionView(state=state)
    return DeletionView(
        state=state,
        deletion_requested_at=deletion.requested_at,
        erase_after=deletion.erase_after,
        cancellable=deletion.cancellable and state is AccountState.SUSPENDED,
    )


@routes("POST /v1/account/deletion", status=202)
def post_deletion(call: AccountCall, body: DeletionRequest) -> RequestedDeletion:
    """Suspend the account now and erase it in 30 days. Needs recent verification. A repeat adds a receipt code."""
    call.require_recent_verification()
    deletion, code = request_deletion(call.deps, call.vault.owner, call.request.deadline)
    return RequestedDeletion(**dict(_view(AccountState.SUSPENDED, deletion)), receipt_code=code)


@routes("GET /v1/account/deletion")
def get_deletion(call: AccountCall) -> DeletionView:
    """Whether deletion was asked for, and when erasure is due. Works while suspended."""
    state = call.vault.account.state
    return _view(state, None if state is AccountState.ACTIVE else call.vault.get(Deletion))


@routes("DELETE /v1/account/deletion", status=204)
def delete_deletion(call: AccountCall) -> None:
    """Cancel the deletion, until erasure begins. Works while suspended."""
    cancel_deletion(call.deps, call.vault.owner, call.request.deadline)
