"""In a crisis Soc has to read what was taken and how much of it, and a safety plan needs its warning signs."""

import re
from collections.abc import Sequence
from dataclasses import replace

from shared.pii.spans import EntityType, Span
from shared.screening.ordinary_words import NAME_TYPES
from shared.screening.screener import Screened

_QUANTITIES = {EntityType.AGE, EntityType.AMOUNT, EntityType.DATE}
_UNIT = r"(?:m?c?g|ml|milligram|gram|unit|pill|tab|tablet|capsule|dose|shot|drink|bottle|pack|box)(?:e?s)?\b"
_WITH_UNIT = re.compile(rf"[\w.,]+?\s*(?:x\s*\d+\s*)?(?:of\s+(?:\w+\s+)?)?{_UNIT}", re.IGNORECASE)
_TAKEN = re.compile(r"\b(?:took|taken?|taking|swallow\w*|down\w*|popp\w+)\s+(?:\w+\s+){0,2}$", re.IGNORECASE)
_BEFORE_A_DRUG = re.compile(r"\s*(?:of\s+(?:\w+\s+)?)?", re.IGNORECASE)
_COUNT_TAKEN = re.compile(
    rf"\b(?:took|taken?|swallow\w*|down\w*|popp\w+) (?:about |like )?\d+(?: ?mg| ?{_UNIT} of)? \Z", re.IGNORECASE
)
_ENDS_THE_DRUG = re.compile(
    r" ?(?:[.,;!?\n]|\Z)"
    r"| (?:and|at|with|an?|about|just|last|this|tonight|today|earlier|already|so|but|pills|tablets|\d+)\b"
)
_SAFETY_PLAN = re.compile(r"\b(?:(?:safety|crisis) plan|warning signs?)\b", re.IGNORECASE)
# What a person notices in themselves. A diagnosis or a drug stays hidden.
_WARNING_SIGN = re.compile(
    r"\b(?:(?:feel(?:ing)?|getting|not|no|poor) )?(?:(?:panic|anxiety)(?: attacks?)?|anxious|depressed|low mood"
    r"|numb(?:ness)?|(?:hear(?:ing)? )?voices|hallucinat\w+|paranoi[ad]|mani[ac]|(?:racing|intrusive|dark) thoughts"
    r"|flashbacks?|nightmares?|dissociat\w+|insomnia|sleep(?:ing)?|eating|drinking|cutting|cravings?|relaps\w+"
    r"|bing\w+|purging)\b",
    re.IGNORECASE,
)


def without_doses(screened: Screened) -> Screened:
    """In "took 30 Soma" the number may have been taken for an age or an amount, and the drug for a name."""
    text, spans = screened.text, sorted(screened.spans)

    def is_dose(span: Span, following: Span | None) -> bool:
        if span.type in NAME_TYPES:
            return _is_a_drug(text, span)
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


def _is_a_drug(text: str, span: Span) -> bool:
    is_counted = _COUNT_TAKEN.search(text, max(span.start - 40, 0), span.start) and _ENDS_THE_DRUG.match(text, span.end)
    return span.excerpt(text).isalpha() and bool(is_counted)


def without_warning_signs(screened: Sequence[Screened]) -> list[Screened]:
    """The texts are the fields of one write, so a title can say that the rest is a safety plan."""
    if not any(_SAFETY_PLAN.search(each.text) for each in screened):
        return list(screened)
    return [_without_signs(each) for each in screened]


def _without_signs(screened: Screened) -> Screened:
    signs = {index for sign in _WARNING_SIGN.finditer(screened.text) for index in range(*sign.span())}
    spans = [s for s in screened.spans if s.type is not EntityType.MEDICAL or not signs >= set(range(s.start, s.end))]
    return replace(screened, spans=spans)


def without_medical(screened: Screened) -> Screened:
    return replace(screened, spans=[span for span in screened.spans if span.type is not EntityType.MEDICAL])
