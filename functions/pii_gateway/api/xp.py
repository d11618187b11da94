from datetime import datetime

from pydantic import Field

from functions.pii_gateway.wiring import GatewayCall
from shared.access.authorization import signed_in
from shared.core.models import Model, Page, Paging, View
from shared.http.routes import Routes
from shared.store.idempotency import Attempt
from shared.store.memory import XpEvent, XpReason

routes = Routes(signed_in)


class NewXpEvent(Model):
    reason: XpReason
    points: int = Field(ge=-1_000, le=1_000)


class XpEventView(View):
    id: str
    reason: XpReason
    points: int
    created_at: datetime


@routes("POST /v1/xp-events", status=201)
def append_xp_event(call: GatewayCall, body: NewXpEvent) -> XpEventView:
    """Append to the ledger. Nothing but erasure changes or removes an entry."""
    vault = call.vault

    def write(attempt: Attempt) -> None:
        event = XpEvent(id=attempt.result_id, reason=body.reason, points=body.points, created_at=vault.now())
        vault.write(event, *attempt.changes)

    return XpEventView.of(vault.require(XpEvent, call.once.create(write)))


@routes("GET /v1/xp-events")
def list_xp_events(call: GatewayCall, query: Paging) -> Page[XpEventView]:
    """The ledger, oldest first."""
    return XpEventView.page_of(call.vault.page(XpEvent, paging=query))
