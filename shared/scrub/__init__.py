"""A reversible boundary: tokens go out in place of identifiers, and the identifiers come back.

This package runs no detector and does no I/O. Callers bring the findings and keep the map.
"""

from shared.scrub.restore import StreamRehydrator, rehydrate
from shared.scrub.scrub_map import KnownEntity, ScrubMap
from shared.scrub.scrubbing import Policy, Scrubbed, scrub
from shared.scrub.stand_ins import StandIns

__all__ = ["KnownEntity", "Policy", "ScrubMap", "Scrubbed", "StandIns", "StreamRehydrator", "rehydrate", "scrub"]
