"""Turn findings that may overlap into spans that do not, leaving nothing of any of them exposed."""

import re
from collections.abc import Iterable
from dataclasses import replace

from shared.pii.scripts import JOINING
from shared.pii.spans import NEVER_SEND, Span

_INSIDE_A_WORD = re.compile(rf"[^\W_{JOINING}]{{2}}")


def _rank(span: Span) -> tuple[bool, int, float]:
    return span.type in NEVER_SEND, span.end - span.start, span.score


def merge(spans: Iterable[Span]) -> list[Span]:
    """Join overlapping spans. A never-send finding names the result; failing that the longest, then the surest."""
    groups: list[list[Span]] = []
    end = 0
    for span in sorted(spans):
        if span.start >= end:
            groups.append([])
        groups[-1].append(span)
        end = max(end, span.end)
    return [_join(group) for group in groups]


def _join(group: list[Span]) -> Span:
    if len(group) == 1:
        return group[0]
    kind = max(group, key=_rank).type
    score = max(span.score for span in group if span.type is kind)
    return Span(group[0].start, max(span.end for span in group), kind, score)


def whole_words(text: str, spans: Iterable[Span]) -> list[Span]:
    """Merge the spans and widen each until it splits no run of letters and digits in a script that spaces words."""
    widened = []
    reached = 0
    for span in merge(spans):
        # Never walk a stretch twice: one endless word may hold many findings.
        start, end = span.start, max(span.end, reached)
        while start > max(reached - 1, 0) and _INSIDE_A_WORD.match(text, start - 1):
            start -= 1
        while _INSIDE_A_WORD.match(text, end - 1):
            end += 1
        widened.append(replace(span, start=start, end=end))
        reached = end
    return merge(widened)
