"""What more than one group of routes shows."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Self

from pydantic import Field

from shared.core.models import Model, View
from shared.pii.spans import EntityType
from shared.store.conversations import Role
from shared.store.replacements import Replacement, splice
from shared.store.restoring import as_typed, restored_prose


class Hidden(Model):
    """Offsets count Unicode code points, end excluded."""

    start: int
    end: int
    type: EntityType


class Replaced(Hidden):
    with_: str = Field(alias="with", description="The token or wording that stands there")


class TextView(View):
    text: str = Field(description="What the person reads: with own words, exactly what was written")
    model_text: str = Field(description="The scanned copy, from which prompts are built")
    replaced: list[Replaced] = Field(description="Where details were replaced in `modelText`")
    hidden: list[Hidden] = Field(description="With own words, where those details stand in `text`")

    @classmethod
    def of(cls, record: Any) -> Self:
        shown = {
            **dict(record),
            **restored_prose(record.prose, record.replaced),
            **_marks(record.text, record.replaced),
        }
        return cls.model_validate(shown, extra="ignore")


def _marks(text: str, replaced: Sequence[Replacement]) -> dict[str, object]:
    in_text = [each for each in replaced if each.path == "text"]
    kept = [each for each in in_text if each.original]
    _, places = splice(text, ((each.start, each.end, as_typed(each) or "") for each in kept))
    return {
        "model_text": text,
        "replaced": [{"start": r.start, "end": r.end, "type": r.type, "with": text[r.start : r.end]} for r in in_text],
        "hidden": [{"start": start, "end": end, "type": r.type} for r, (start, end) in zip(kept, places, strict=True)],
    }


class MessageView(TextView):
    id: str
    thread_id: str
    role: Role
    created_at: datetime
    expires_at: datetime | None
    pre_screened: bool
    entity_types: list[EntityType]
    attachment_ids: list[str]
    reply_pending: bool
    truncated: bool = Field(description="A reply that reached its token limit and stops short")


class MemoryView(TextView):
    id: str
    title: str | None
    named_doors: list[str] | None
    documents: list[str] | None
    keep_words: bool
    thread_id: str | None
    created_at: datetime
    updated_at: datetime
    expires_at: datetime | None
