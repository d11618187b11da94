"""Steps one to five. Everything found gets a token first, so what a later step cannot read stays hidden."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from functions.corpus import generalise
from functions.corpus.dates import random_offset, shifted
from functions.corpus.reading import CorpusReading, Detail, DetailKind, Relationship
from shared.corpus.facts import ANY, Facts, Length, Profile
from shared.pii.detector import Detector, find_values, fold
from shared.pii.spans import EntityType, Span
from shared.pii.values import PLACEHOLDER
from shared.scrub import scrub
from shared.scrub.tokens import TOKEN, name_of
from shared.services.claude import Turn

# A description is no PERSON here: each word of a person's name is hidden wherever it recurs.
_TYPES = {
    DetailKind.AGE: EntityType.AGE,
    DetailKind.DATE: EntityType.DATE,
    DetailKind.TOWN: EntityType.LOCATION,
    DetailKind.NAME: EntityType.PERSON,
    DetailKind.JOB: EntityType.ORGANIZATION,
    DetailKind.SCHOOL: EntityType.ORGANIZATION,
    DetailKind.OTHER: EntityType.ORGANIZATION,
}
_INFANT = re.compile(r"[ -](?:months?|weeks?)\b", re.IGNORECASE)
_SCHOOL = re.compile(r"\b(?:school|college|university)$|^university of", re.IGNORECASE)  # Often taken for a place.
Wording = Callable[[str, str], str | None]
"""From a token's label and value, what to write in its place. None leaves the token."""


@dataclass(frozen=True, repr=False)
class Deidentified:
    turns: list[Turn]
    facts: Facts
    replacements: int


def deidentify(
    turns: Sequence[Turn], year: int, detector: Detector, read: Callable[[Sequence[Turn]], CorpusReading]
) -> Deidentified:
    texts = [turn.text for turn in turns]
    local = [
        [_with_its_unit(text, span) for span in spans]
        for text, spans in zip(texts, detector.scan_many(texts), strict=True)
    ]
    reading = read(_rewrite(turns, local, _left_for_later)[0])
    kinds = {part: detail.kind for detail in reading.details for part in _between_tokens(detail.excerpt)}
    values = {value: _TYPES[kind] for value, kind in kinds.items()}
    found = [[*spans, *find_values(text, values)] for text, spans in zip(texts, local, strict=True)]
    rewritten, replacements = _rewrite(turns, found, _generalising(kinds, random_offset(), year))
    facts = Facts(profile=_profile(reading), theme=reading.theme, arc=reading.arc, length=Length.of(len(turns)))
    return Deidentified(rewritten, facts, replacements)


def _with_its_unit(text: str, span: Span) -> Span:
    """The detector reports only the number, and "18 months old" is no teenager."""
    unit = _INFANT.match(text, span.end) if span.type is EntityType.AGE else None
    return replace(span, end=unit.end()) if unit else span


def _rewrite(turns: Sequence[Turn], found: Sequence[Sequence[Span]], wording: Wording) -> tuple[list[Turn], int]:
    scrubbed = scrub([turn.text for turn in turns], found)

    def written(token: re.Match[str]) -> str:
        name = name_of(token)
        value = scrubbed.map.value(name, 0) or ""
        return token["lead"] + (wording(name.rpartition("_")[0], value) or f"[{name}]")

    rewritten = [Turn(turn.role, TOKEN.sub(written, text)) for turn, text in zip(turns, scrubbed.texts, strict=True)]
    return rewritten, sum(scrubbed.counts.values())


def _left_for_later(label: str, value: str) -> str | None:
    """A place that the table does not know may be a street address, so Haiku does not see it."""
    is_town = label == EntityType.LOCATION and "," not in value and generalise.region(value)
    return value if is_town or label in (EntityType.DATE, EntityType.AGE) else None


def _between_tokens(excerpt: str) -> list[str]:
    return [fold(part.strip(" ,.;:")) for part in PLACEHOLDER.split(excerpt) if any(map(str.isalnum, part))]


def _generalising(kinds: dict[str, DetailKind], offset: timedelta, year: int) -> Wording:
    def wording(label: str, value: str) -> str | None:
        match kinds.get(fold(value)), label:
            case DetailKind.JOB, _:
                return _tag("JOB", generalise.job_category(value)) or "[JOB]"
            case DetailKind.SCHOOL, _:
                return _tag("SCHOOL", generalise.school_level(value)) or "[SCHOOL]"
            case DetailKind.OTHER, _:
                return "[DETAIL]"
            case _, EntityType.DATE:
                return shifted(value, offset, year)
            case _, EntityType.AGE:
                return _tag("AGE", generalise.age_band(value))
            case _, EntityType.LOCATION if not _SCHOOL.search(value):
                return _tag("REGION", generalise.region(value))
            case _, EntityType.ORGANIZATION | EntityType.LOCATION:
                return _tag("SCHOOL", generalise.school_level(value))
        return None

    return wording


def _tag(name: str, general: str | None) -> str | None:
    return general and f"[{name}: {general}]"


def _profile(reading: CorpusReading) -> Profile:
    own: list[Detail] = [detail for detail in reading.details if detail.about_author]

    def first(kind: DetailKind, general: Callable[[str], str | None]) -> str:
        return next(filter(None, (general(detail.excerpt) for detail in own if detail.kind is kind)), ANY)

    status = reading.relationship_status
    return Profile(
        age_band=first(DetailKind.AGE, generalise.age_band),
        region=first(DetailKind.TOWN, generalise.region),
        job_category=first(DetailKind.JOB, generalise.job_category),
        relationship_status=ANY if status is Relationship.NOT_STATED else status.value,
    )
