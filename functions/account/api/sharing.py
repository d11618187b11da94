from pydantic import Field

from functions.account.wiring import AccountCall
from shared.access.authorization import signed_in
from shared.core.errors import Problem
from shared.core.models import Model
from shared.http.routes import Routes
from shared.pii.spans import NEVER_SEND, EntityType
from shared.store.audit import AuditAction, audit
from shared.store.sharing import Sharing, shared_types
from shared.store.vault import Overwrite

routes = Routes(signed_in)


class SharedTypes(Model):
    types: list[EntityType] = Field(description="Analytics and the corpus still get none of them")


@routes("GET /v1/account/sharing")
def get_sharing(call: AccountCall) -> SharedTypes:
    """The types of detail that Soc reads as written in own-words threads."""
    return SharedTypes(types=sorted(shared_types(call.vault)))


@routes("PUT /v1/account/sharing")
def put_sharing(call: AccountCall, body: SharedTypes) -> SharedTypes:
    """Choose those types. The choice holds from the next reply on, for earlier messages too."""
    vault, types = call.vault, sorted(set(body.types))
    if NEVER_SEND.intersection(types):
        raise Problem(422, "never_send", "Id numbers, financial details and secrets cannot be shared.")
    if shared_types(vault) != set(types):
        vault.write(Overwrite(Sharing(types=tuple(types))), audit(AuditAction.SHARING_CHANGED, vault.now()))
    return SharedTypes(types=types)
