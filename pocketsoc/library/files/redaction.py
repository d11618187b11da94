"""Placeholders for a whole file."""

from collections import Counter

from shared.pii.normalise import fold
from shared.pii.spans import NEVER_SEND, Span, replace_spans
from shared.pii.values import PLACEHOLDER


class Redactor:
    """Gives one value one placeholder throughout. A never-send value gets none: it is only [removed]."""

    def __init__(self) -> None:
        self._placeholders: dict[str, str] = {}
        self._counts: Counter[str] = Counter()
        self._in_the_source: set[str] = set()

    def redact(self, text: str, spans: list[Span]) -> str:
        self._in_the_source.update(PLACEHOLDER.findall(text))
        return replace_spans(text, spans, lambda span: self._placeholder(text, span))

    def _placeholder(self, text: str, span: Span) -> str:
        if span.type in NEVER_SEND:
            return "[removed]"
        value = fold(span.excerpt(text))
        while value not in self._placeholders:
            self._counts[span.type] += 1
            if (placeholder := f"[{span.type}_{self._counts[span.type]}]") not in self._in_the_source:
                self._placeholders[value] = placeholder
        return self._placeholders[value]
