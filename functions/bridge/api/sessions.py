from datetime import datetime

from pydantic import Field

from functions.bridge.guards import Call, signed_in
from functions.bridge.sign_in import account_deleted
from functions.bridge.signing import TOKEN_SECONDS
from functions.bridge.slot import State
from shared.core.errors import NotFound, ReverificationRequired
from shared.core.models import Model
from shared.http.routes import Routes

routes = Routes(signed_in)


class Session(Model):
    token: str = Field(repr=False)
    pseudo_id: str
    tier: str
    expires_in: int = Field(description="Seconds")


class Identity(Model):
    version: int = 1
    pseudo_id: str
    clerk_user_id: str | None = Field(repr=False)
    stripe_customer_id: str | None = Field(repr=False)
    tier: str
    state: State
    created_at: datetime | None
    held_at: datetime | None = Field(description="When deletion was asked for")


@routes("POST /v1/session")
def create_session(call: Call) -> Session:
    """Trade a Clerk session token for a pseudonymous token. The first call makes the person's pseudoId."""
    pseudo_id, tier = call.sign_in()
    token = call.deps.signer.token(pseudo_id, tier, verified_recently=call.user.verified_recently)
    return Session(token=token, pseudo_id=pseudo_id, tier=tier, expires_in=TOKEN_SECONDS)


@routes("GET /v1/identity/export")
def export_identity(call: Call) -> Identity:
    """What the Bridge holds about the caller, who must have been verified by Clerk recently."""
    if not call.user.verified_recently:
        raise ReverificationRequired
    mapping = call.deps.core.mapping
    if (link := mapping.clerk_link(call.user.id)) is None:
        raise NotFound
    if link.closed or link.pseudo_id is None:
        raise account_deleted()
    slot = mapping.linked_slot(link.pseudo_id)
    return Identity.model_validate(slot.model_dump(include=set(Identity.model_fields)))
