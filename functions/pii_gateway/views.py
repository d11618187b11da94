"""What more than one group of routes shows."""

from datetime import datetime

from shared.core.models import View
from shared.pii.spans import EntityType
from shared.store.conversations import Role


class MessageView(View):
    id: str
    thread_id: str
    role: Role
    text: str
    created_at: datetime
    expires_at: datetime | None
    pre_screened: bool
    entity_types: list[EntityType]
    attachment_ids: list[str]
    reply_pending: bool


class MemoryView(View):
    id: str
    text: str
    title: str | None
    named_doors: list[str] | None
    documents: list[str] | None
    thread_id: str | None
    created_at: datetime
    updated_at: datetime
    expires_at: datetime | None
