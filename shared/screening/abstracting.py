"""Chooses the words for each hidden detail of a text, so that it still reads well and says who did what."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest

from shared.pii.normalise import fold
from shared.pii.spans import NEVER_SEND, EntityType, Span
from shared.screening.generic import GENERIC, REMOVED, generic_words
from shared.screening.grammar import Edit, capitalised, fit
from shared.screening.introductions import Introduction, introduction_of, is_being_named, title_start
from shared.screening.labels import Labels
from shared.scrub.letters import NOUNS
from shared.store.replacements import Replacement, splice

_NEXT_IN_A_LIST = re.compile(r",? (?:and|or|&) |, ", re.IGNORECASE)
_YEARS_OLD = re.compile(r" (?:years?|yrs?) old\b(?! (?!and|but|now|today|so|when|in|at|with)[a-z])", re.IGNORECASE)
_BEFORE_AN_AGE = re.compile(
    r"(?:\b(?:am|is|was|are|were|be|only|turn(?:s|ed|ing)?|at)|['\u2019]?[ms]) \Z", re.IGNORECASE
)


@dataclass(frozen=True)
class Hidden:
    span: Span
    wording: str | None = field(repr=False)
    """The person's own. None leaves the words to us."""
    remembered: bool = False


def abstracted(
    text: str, hidden: Sequence[Hidden], labels: Labels, unlettered: frozenset[EntityType]
) -> tuple[str, list[Replacement]]:
    """The new text, and where the words for each detail stand in it. The `unlettered` types get generic words."""
    edits = list(_Abstracter(text, hidden, labels, unlettered).edits())
    new, places = splice(text, ((edit.start, edit.end, edit.words) for edit in edits))
    return new, [
        Replacement(start=at[0], end=at[1], type=each.span.type) for each, at in zip(hidden, places, strict=True)
    ]


class _Abstracter:
    def __init__(self, text: str, hidden: Sequence[Hidden], labels: Labels, unlettered: frozenset[EntityType]) -> None:
        self._text, self._hidden, self._labels, self._unlettered = text, hidden, labels, unlettered
        self._mentions = Counter(self._spelling(each) for each in hidden)
        self._names = Counter(kind for kind, _ in self._mentions)
        self._introductions = self._find_introductions()
        # "My son Sam" is not the Sam who is remembered as "my ex", there or anywhere else in this text.
        self._namesakes = {
            self._spelling(each)
            for each in hidden
            if each.remembered
            and each.wording
            and (found := self._introductions.get(each.span))
            and found.noun not in each.wording.lower()
        }

    def edits(self) -> Iterator[Edit]:
        """In order. Each covers its whole detail, and none overlaps another."""
        reached, previous = 0, None
        for each in self._hidden:
            edit = self._without_name(each) or self._with_words(each, previous, reached)
            yield edit
            reached, previous = edit.end, each

    def _find_introductions(self) -> dict[Span, Introduction]:
        """One that would swallow a neighbouring detail is left out."""
        found: dict[Span, Introduction] = {}
        reached, previous = 0, None
        for each, following in zip_longest(self._hidden, self._hidden[1:]):
            span, latest = each.span, following.span.start if following else len(self._text)
            if span.type is EntityType.PERSON:
                introduction = introduction_of(self._text, span, each.wording)
                if previous and previous.plural and _NEXT_IN_A_LIST.fullmatch(self._text, reached, span.start):
                    introduction = replace(previous, start=reached, end=span.end)
                if introduction and reached <= introduction.start and introduction.end <= latest:
                    found[span] = introduction
            previous = found.get(span)
            reached = previous.end if previous else span.end
        return found

    def _without_name(self, each: Hidden) -> Edit | None:
        """Where the text says who it is, the name goes, unless a letter is needed to follow that person."""
        if (found := self._introductions.get(each.span)) is None:
            return None
        is_ours = self._wording(each) is None
        role = None if found.plural else found.role
        claimed = (
            is_ours and role is not None and self._labels.claim(self._labels.index_of(self._text, each.span), role)
        )
        is_enough = claimed or (
            found.owned and not found.plural and not role and self._mentions[self._spelling(each)] < 2
        )
        if is_enough or each.wording not in (None, GENERIC[EntityType.PERSON]):
            return capitalised(self._text, Edit(found.start, found.end, found.kept))
        return None

    def _with_words(self, each: Hidden, previous: Hidden | None, reached: int) -> Edit:
        text, span = self._text, each.span
        if span.type in NEVER_SEND and each.wording is None:
            return Edit(span.start, span.end, REMOVED)
        if span.type in NOUNS:
            return self._for_name(each, reached)
        if each.wording:
            return fit(text, span, each.wording, reached)
        words = generic_words(text, span)
        years = span.type is EntityType.AGE and _YEARS_OLD.match(text, span.end)
        if years and self._is_free(years) and _BEFORE_AN_AGE.search(text, max(span.start - 10, 0), span.start):
            return Edit(span.start, years.end(), GENERIC[span.type])
        is_listed = previous and not previous.wording and _NEXT_IN_A_LIST.fullmatch(text, previous.span.end, span.start)
        if previous and is_listed and words == generic_words(text, previous.span):
            words = re.sub(r"^an? (?:certain )?", "another ", words)
        return fit(text, span, words, reached)

    def _for_name(self, each: Hidden, reached: int) -> Edit:
        text, span = self._text, each.span
        is_person = span.type is EntityType.PERSON
        start = max(title_start(text, span), reached) if is_person else span.start
        needs_letter = is_person and (span in self._introductions or is_being_named(text, span))
        words = None if needs_letter else self._wording(each)
        if words is None:
            index = self._labels.index_of(text, span)
            words = None if needs_letter else self._unlettered_words(each, index, titled=start < span.start)
        if words is not None:
            return fit(text, replace(span, start=start), words, reached)
        noun, letter = self._labels.lettered(index)
        if start < span.start and span not in self._introductions:  # "Dr. A"
            return Edit(span.start, span.end, letter if text[span.start - 1] == " " else f" {letter}")
        return fit(text, span, f"{noun} {letter}", reached)

    def _unlettered_words(self, each: Hidden, index: int, *, titled: bool) -> str | None:
        """ "someone", as an answer on a card, is used only for as long as it means one person."""
        generic = GENERIC[each.span.type]
        if role := self._labels.role(index):
            return role
        if each.wording == generic and self._names[each.span.type] == 1 and self._labels.claim(index, generic):
            return generic
        return generic if each.span.type in self._unlettered and not titled else None

    def _wording(self, each: Hidden) -> str | None:
        is_generic = each.wording == GENERIC.get(each.span.type)
        return None if is_generic or self._spelling(each) in self._namesakes else each.wording

    def _spelling(self, each: Hidden) -> tuple[EntityType, str]:
        return each.span.type, fold(each.span.excerpt(self._text))

    def _is_free(self, words: re.Match[str]) -> bool:
        return not any(words.start() <= each.span.start < words.end() for each in self._hidden)
