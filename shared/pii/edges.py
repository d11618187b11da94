"""Where a name that the classifier found really begins and ends."""

import re
from collections.abc import Iterable, Iterator

from shared.pii.rules.base import one_of
from shared.pii.rules.words import FUNCTION_WORDS
from shared.pii.spans import EntityType, Span

_NAMES = {
    EntityType.PERSON,
    EntityType.LOCATION,
    EntityType.ORGANIZATION,
    EntityType.MEDICAL,
    EntityType.RELIGION,
    EntityType.POLITICAL,
}
_ABBREVIATIONS = "st mt ft dr mr mrs ms jr sr co inc ltd corp bros ave rd apt no univ dept"
_NO_ABBREVIATION = "".join(rf"(?<!\b{word})" for word in [*_ABBREVIATIONS.split(), "[a-z]"])
_SENTENCE_END = re.compile(
    rf"""(?:{_NO_ABBREVIATION}\.|[!?]|\.\.)[.!?"')]*\s+["'(]*|\s*\n\s*\n\s*|\s*[|\t]\s*|\s+(?:p\.)+s\b\.?\s*""",
    re.IGNORECASE,
)
# After a house number and a street's name, "St." may end the sentence. The address rules join what belongs together.
_STREET_END = re.compile(r"\d\w? (?:\w{2,30} ){1,3}(?:st|rd|ave|dr)(?P<gap>\.\s+)", re.IGNORECASE)
_OPENERS = "saw met told called texted rang phoned emailed asked visited dear hi hey hello thanks with and poor miss"
_OPENER = re.compile(rf"{one_of(_OPENERS)} +(?=\S)", re.IGNORECASE)
_FIRST_WORD, _LAST_WORD = re.compile(r"([a-z']+) +(?=\S)"), re.compile(r" +([a-z']+|I)\Z|(?<=\w)'s\Z")
# These are also names or their parts: "will smith", "nguyen van an".
_NEIGHBOURS = FUNCTION_WORDS - {"will", "an", "a", "do", "so", "he", "can", "us", "down", "the"}
_PARTICLES = """
    van von vom zu zur der den de del della di da das dos du la le ter ten te bin binti bint ibn ben al el op_de
    in_'t van_'t op_'t in_het van_het 't
"""
_SURNAME = re.compile(rf"(?: (?:{one_of(_PARTICLES)}[ -]){{1,3}}[A-Z][a-z]+(?:-[A-Z][a-z]+)?)+")
_GIVEN_NAME = re.compile(rf"\b[A-Z][a-z]+ (?:{one_of(_PARTICLES)} ){{1,3}}\Z")
_PARTICLES_AT_END = re.compile(rf"(?: (?:{one_of(_PARTICLES)}|in|op|'|t))+\Z")


def _sentences(text: str, span: Span) -> Iterator[tuple[int, int]]:
    start = span.start
    gaps = [match.span() for match in _SENTENCE_END.finditer(text, span.start, span.end)]
    gaps += [match.span("gap") for match in _STREET_END.finditer(text, span.start, span.end)]
    for gap_start, gap_end in sorted(gaps):
        yield start, gap_start
        start = gap_end
    yield start, span.end


def _trimmed(text: str, start: int, end: int, kind: EntityType) -> tuple[int, int]:
    if kind is EntityType.PERSON and (opener := _OPENER.match(text, start, end)):
        start = opener.end()
    while (first := _FIRST_WORD.match(text, start, end)) and first[1] in _NEIGHBOURS:
        start = first.end()
    while last := _LAST_WORD.search(text, start, end):
        if not (last[1].lower() in _NEIGHBOURS if last[1] else kind is EntityType.PERSON):
            break
        end = last.start()
    return start, end


def _with_surname(text: str, start: int, end: int) -> int:
    particles = _PARTICLES_AT_END.search(text, start, end)
    surname = _SURNAME.match(text, particles.start() if particles else end)
    return max(end, surname.end()) if surname else end


def with_exact_edges(text: str, guesses: Iterable[Span]) -> Iterator[Span]:
    """Each guess cut at a sentence's end, less any neighbouring word, and with a surname such as "van 't Hoff"."""
    for guess in guesses:
        if guess.type not in _NAMES:
            yield guess
            continue
        for stretch in _sentences(text, guess):
            start, end = _trimmed(text, *stretch, guess.type)
            if guess.type is EntityType.PERSON:
                given = _GIVEN_NAME.search(text, max(start - 40, 0), start)
                start = given.start() if given and not _OPENER.match(given[0]) else start
                end = _with_surname(text, start, end)
            if start < end:
                yield Span(start, end, guess.type, guess.score)
