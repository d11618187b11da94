"""In a crisis Soc has to read what was taken, and how much of it."""

import re
from dataclasses import replace

from shared.pii.spans import EntityType, Span
from shared.screening.screener import Screened

_QUANTITIES = {EntityType.AGE, EntityType.AMOUNT, EntityType.DATE}
_UNIT = r"(?:m?c?g|ml|milligram|gram|unit|pill|tab|tablet|capsule|dose|shot|drink|bottle|pack|box)(?:e?s)?\b"
_WITH_UNIT = re.compile(rf"[\w.,]+?\s*(?:x\s*\d+\s*)?(?:of\s+(?:\w+\s+)?)?{_UNIT}", re.IGNORECASE)
_TAKEN = re.compile(r"\b(?:took|taken?|taking|swallow\w*|down\w*|popp\w+)\s+(?:\w+\s+){0,2}$", re.IGNORECASE)
_BEFORE_A_DRUG = re.compile(r"\s*(?:of\s+(?:\w+\s+)?)?", re.IGNORECASE)


def without_doses(screened: Screened) -> Screened:
    """The number in "took 30" or "30 Ambien" may have been taken for an age or an amount."""
    text, spans = screened.text, sorted(screened.spans)

    def is_dose(span: Span, following: Span | None) -> bool:
        return span.type in _QUANTITIES and bool(
            _WITH_UNIT.match(text, span.start)
            or _TAKEN.search(text, max(span.start - 40, 0), span.start)
            or (
                following
                and following.type is EntityType.MEDICAL
                and _BEFORE_A_DRUG.fullmatch(text, span.end, following.start)
            )
        )

    return replace(
        screened, spans=[s for s, after in zip(spans, [*spans[1:], None], strict=False) if not is_dose(s, after)]
    )


def without_medical(screened: Screened) -> Screened:
    return replace(screened, spans=[span for span in screened.spans if span.type is not EntityType.MEDICAL])
