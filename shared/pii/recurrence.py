"""A value found once is found wherever else it stands in the same text."""

from collections.abc import Iterator
from dataclasses import replace

from shared.pii.normalise import fold
from shared.pii.spans import NEVER_SEND, EntityType, Span
from shared.pii.values import ValueIndex

_LONGEST_VALUE = 200  # bounds the work at each word; anything longer was found by its shape, and is again
_FEW = 20  # With no more findings than this, it is quicker to rule out those that do not recur.

# Names, places and conditions that are also everyday words. In lower case only their context can tell.
_EVERYDAY = """
    a about add ago aids all am amber an and angel any april are art as ash at august autumn baker bath be bear been
    bell ben best bill bishop black blue bob brook brown buck bud but by can carol chance charity chase chip church city
    clay cliff cold cook crystal dad daisy dale dawn day dean del den der did do don dot down drew duke earl early eve
    faith fern field for ford frank from gay gene good grace grant gray green grey guy had hall has have hazel he
    heather her hill him his holly home honey hope house how hunter i if in iris is it ivy jack jade job joy june just
    king lane lee left lily little long love low man march mark mason matt max may me men mercy miles mobile mom more ms
    much mum my new nice nick no north not now of old olive on one or our out page park pat patience pearl penny poppy
    price rain ray reading red reed rich right river rob robin rock rose ruby sad sage sandy she short sky small so son
    south spring stone street strong sue summer sun sunny the their them then they this to too up us van victor wade
    walker ward was way we well were west when white who will win winter with wood you young
"""
_EVERYDAY_WORDS = frozenset(_EVERYDAY.split())


def is_ambiguous(excerpt: str) -> bool:
    """Whether this spelling, met again, is as likely to mean something else: "will", "may", a letter, "36"."""
    if excerpt.isdigit():
        return len(excerpt) < 3
    return len(excerpt) < 2 or (excerpt.lower() in _EVERYDAY_WORDS and not excerpt[0].isupper())


def _values(text: str, span: Span) -> Iterator[str]:
    value = span.excerpt(text)
    # "Five" is an age in one sentence and a count in the next.
    if len(value) > _LONGEST_VALUE or (span.type is EntityType.AGE and len(value) < 7):
        return
    yield value
    if span.type in NEVER_SEND and len(unspaced := value.replace(" ", "").replace("-", "")) > 5:
        yield unspaced
    if span.type is EntityType.PERSON:
        yield from (part for part in value.split() if len(part) > 2 and part[-1].isalpha())


def recurrences(text: str, found: list[Span]) -> Iterator[Span]:
    """Every occurrence in a normalised text of what was found in it, and of each part of a person's name."""
    sources: dict[str, Span] = {}
    folded = fold(text) if 0 < len(found) <= _FEW else None
    for span in sorted(found, key=lambda span: (span.type in NEVER_SEND, span.score)):
        for value in map(fold, _values(text, span)):
            if folded is None or folded.count(value) > (value in fold(span.excerpt(text))):
                sources[value] = span
    for span in ValueIndex({value: source.type for value, source in sources.items()}).find(text):
        excerpt = span.excerpt(text)
        if span.type in NEVER_SEND or not is_ambiguous(excerpt):
            yield replace(span, score=sources.get(fold(excerpt), span).score)
