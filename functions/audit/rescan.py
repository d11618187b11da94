"""Looks again for what scrubbing should have taken out."""

from collections.abc import Sequence

from functions.audit.figures import Check, Outcomes, Tally
from shared.pii.detector import Detector
from shared.pii.spans import NEVER_SEND, EntityType
from shared.scrub.letters import LABEL
from shared.scrub.tokens import TOKEN

IDENTIFIERS = NEVER_SEND | {EntityType.EMAIL, EntityType.PHONE, EntityType.IP_ADDRESS}


def rescan(detector: Detector, texts: Sequence[str], expected: frozenset[EntityType] = frozenset()) -> Outcomes:
    """`expected` holds the types that this source keeps on purpose."""
    found = [{span.type for span in spans} - expected for spans in detector.scan_many(texts)]
    return {
        Check.DETAILS: Tally(sum(map(bool, found)), len(texts)),
        Check.IDENTIFIERS: Tally(sum(bool(types & IDENTIFIERS) for types in found), len(texts)),
    }


def numbered_tokens(texts: Sequence[str]) -> Tally:
    """A person's numbers and letters stay the same from one month to the next."""
    return Tally(sum(bool(TOKEN.search(text) or LABEL.search(text)) for text in texts), len(texts))
