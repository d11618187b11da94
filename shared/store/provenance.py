"""What a model had read when it wrote something. `shared.analytics.consent.provenance_of` works it out."""

from datetime import datetime

from shared.store.account import ConsentTier
from shared.store.record import Part


class Provenance(Part):
    """Sums up every text in the prompt, and whatever those texts were derived from in turn."""

    since: datetime
    """When the oldest was written."""
    consent_tier: ConsentTier
    """The lowest that any was written under."""
    from_crisis: bool = False
    from_memory: bool = False
    """One was a summary or a thread's record, and so may repeat another thread."""
