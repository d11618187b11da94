from datetime import datetime
from itertools import islice

from pydantic import Field

from functions.pii_gateway.wiring import GatewayCall
from functions.pii_gateway.wordings import Wording, forget, reword
from shared.access.authorization import signed_in
from shared.core.models import Model, Page, Paging, View
from shared.http.routes import Routes
from shared.pii.spans import EntityType
from shared.store.abstractions import AbstractionShard
from shared.store.pii_log import PiiLogLine, Surface, pii_log_page

routes = Routes(signed_in)


class AbstractionView(View):
    id: str
    type: EntityType
    abstraction: str | None = Field(description="Null for a detail that was dismissed as not private")
    updated_at: datetime


class NewWording(Model):
    abstraction: Wording


class PiiLogView(View):
    id: str
    surface: Surface
    lines: list[PiiLogLine]
    created_at: datetime


@routes("GET /v1/abstractions")
def list_abstractions(call: GatewayCall, query: Paging) -> Page[AbstractionView]:
    """What is remembered. The details themselves are not stored, so they cannot be listed."""
    entries = (
        entry
        for shard in call.vault.each(AbstractionShard)
        for entry in shard.entries
        if entry.id > (query.cursor or "")
    )
    items = [AbstractionView.of(entry) for entry in islice(entries, query.limit)]
    return Page(items=items, next=items[-1].id if next(entries, None) else None)


@routes("PATCH /v1/abstractions/{abstractionId}")
def change_abstraction(call: GatewayCall, abstraction_id: str, body: NewWording) -> AbstractionView:
    """Change the words that are used from now on."""
    return AbstractionView.of(reword(call, abstraction_id, body.abstraction))


@routes("DELETE /v1/abstractions/{abstractionId}")
def delete_abstraction(call: GatewayCall, abstraction_id: str) -> None:
    """Forget an abstraction or a dismissal, so that its detail raises a card again."""
    forget(call, abstraction_id)


@routes("GET /v1/pii-log")
def list_pii_log(call: GatewayCall, query: Paging) -> Page[PiiLogView]:
    """Which types were found where and what became of them, newest first. It holds no excerpt.

    While the account is locked, `lines` is empty.
    """
    return PiiLogView.page_of(pii_log_page(call.vault, query))
