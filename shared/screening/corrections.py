"""Corrects findings by the words around them, before a person's choices are applied to them."""

import re
from collections.abc import Sequence
from dataclasses import replace

from shared.pii.normalise import fold
from shared.pii.spans import NEVER_SEND, EntityType, Span
from shared.screening.ordinary_words import NAME_TYPES, is_same_thing, opens_a_question
from shared.scrub.letters import LABEL

_CONTEXT = 30
_ONLY_PEOPLE_DO = re.compile(
    r" (?:(?:just|never|always|finally) )?(?:said|says|told|tells|asked|asks|thinks|thought|texted|rang|replied"
    r"|listened|listens|laughed|cried|smiled|hugged|suggested|recommended|reckons|called me|helped me)\b",
    re.IGNORECASE,
)
_ONLY_TO_PEOPLE = re.compile(
    r"\b(?:told|tell|texted|asked|hugged|(?:talk|talked|talking|spoke|speak) (?:to|with)|session with|dr\.?) \Z",
    re.IGNORECASE,
)
_END_OF_A_CONTRACTION = re.compile(r"(?<=[a-zI]['\u2019])(?:t|s|m|d|ve|re|ll) +(?=\S)")


def corrected(text: str, spans: Sequence[Span]) -> list[Span]:
    if not spans:
        return []
    return _with_people_for_places(text, _without_false_names(text, [_from_a_whole_word(text, s) for s in spans]))


def _from_a_whole_word(text: str, span: Span) -> Span:
    """A finding that begins at the "t" of "don't" would leave "I don'a health matter"."""
    rest = span.type not in NEVER_SEND and _END_OF_A_CONTRACTION.match(text, span.start, span.end)
    return replace(span, start=rest.end()) if rest else span


def _without_false_names(text: str, spans: Sequence[Span]) -> list[Span]:
    """Our own "Person A", met again in a solo history or a record, is no name. Nor is the "Will" of "Will I ever"."""
    in_labels = {index for label in LABEL.finditer(text) for index in range(*label.span())}
    return [
        span
        for span in spans
        if span.type not in NAME_TYPES
        or not (in_labels.issuperset(range(span.start, span.end)) or opens_a_question(text, span))
    ]


def _with_people_for_places(text: str, spans: list[Span]) -> list[Span]:
    """In "Georgia said so" she is a person, and a dismissal of the state must not let her name through."""

    def may_be_a_person(span: Span) -> bool:
        return span.type is EntityType.LOCATION and is_same_thing(EntityType.PERSON, text, span)

    people = {
        fold(span.excerpt(text))
        for span in filter(may_be_a_person, spans)
        if _ONLY_PEOPLE_DO.match(text, span.end)
        or _ONLY_TO_PEOPLE.search(text, max(span.start - _CONTEXT, 0), span.start)
    }
    return [
        replace(span, type=EntityType.PERSON) if may_be_a_person(span) and fold(span.excerpt(text)) in people else span
        for span in spans
    ]
