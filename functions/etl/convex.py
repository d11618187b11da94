"""Finds in Convex the values that a person's markers name. The gateway writes a marker for each field that it seals."""

from dataclasses import replace
from datetime import datetime, timedelta

from functions.etl.pending import Portion, subject_of
from shared.aws.dynamo import Item
from shared.core.deadline import Deadline
from shared.services.convex import Convex
from shared.store.sealed_values import SealedField, sealed_field

STORED_WITHIN = timedelta(days=1)
SECONDS_FOR_A_PORTION = 60


def with_convex_values(convex: Convex, portion: Portion, now: datetime) -> Portion:
    """A value is sealed first and stored after, so a young marker whose value is not there is left for the next run."""
    subjects = {subject_of(marker) for marker in portion.markers}
    wanted = {subject for subject in subjects - portion.items.keys() if subject.startswith(SealedField.key(""))}
    if not wanted:
        return portion
    record_ids = sorted({subject.split("#")[1] for subject in wanted})
    found = {
        subject: (row.record_id, field, sealed)
        for page in convex.pages(portion.owner, Deadline.after(SECONDS_FOR_A_PORTION), record_ids=record_ids)
        for row in page.items
        if row.record_id in record_ids
        for field, sealed in row.sealed.items()
        if (subject := sealed_field(row.record_id, field).sort_key) in wanted
    }

    def may_still_come(marker: Item) -> bool:
        missing = subject_of(marker) in wanted and subject_of(marker) not in found
        return missing and now < datetime.fromisoformat(marker["at"]) + STORED_WITHIN

    return replace(portion, markers=[m for m in portion.markers if not may_still_come(m)], in_convex=found)


def as_owned(owner: str, chosen_id: str) -> str:
    """What to hash for an id that a client chose. Bare, it could be another person's record id, or their pseudoId."""
    return f"{owner}#{chosen_id}"
