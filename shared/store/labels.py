"""Which letter a thread uses for each hidden person and place. They are known here only by keyed hashes."""

from datetime import datetime
from typing import Annotated

from shared.core.models import Code
from shared.pii.spans import EntityType
from shared.store.padding import Padded
from shared.store.record import Part, Record

LABELS_A_THREAD = 500


class Label(Part):
    """How one thread speaks of one person, place or organisation."""

    id: Code
    type: EntityType
    name_parts: tuple[Code, ...] = ()
    """The id of each word of a full name, so that "Maria" is still "Maria Lopez"."""
    letter: Code | None = None
    role: Code | None = None
    """As in `my_sister`. Its words come from a fixed list, so it holds no free text."""


class ThreadLabels(Record):
    KIND = "labels"

    thread_id: Code
    labels: Annotated[tuple[Label, ...], Padded(1024)] = ()
    updated_at: datetime

    def ids(self) -> tuple[str, ...]:
        return self.thread_id, "all"


def labels_key(thread_id: str) -> str:
    return ThreadLabels.key(thread_id, "all")
