"""Reads the corpus out a page at a time.

Authors are divided into cohorts, each grouped by itself, so the work for one page is bounded however large the corpus
grows. Every page checks its whole cohort afresh.
"""

import hashlib
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Self

from pydantic import Field, model_validator

from functions.corpus.bucket import CorpusBucket, CorpusTurn
from functions.corpus.grouping import K_PEOPLE, L_THEMES, as_coarse_as, form_groups
from functions.corpus.reviews import Reviews
from shared.core.errors import Problem
from shared.core.models import Code, Model
from shared.corpus.escrow import POSITIONS, Entry, authors, escrowed_key, standing_entries
from shared.corpus.facts import Arc, Profile, Theme
from shared.store.conversations import Role
from shared.store.due import SHARDS
from shared.store.store import Store

COHORT_PEOPLE = 1_000
PAGE_BYTES = 1_500_000
"""Lambda allows 6 MB. Its JSON escapes can triple the size, and the first conversation is sent however long."""
READERS = 8


class Cursor(Model):
    cohorts: int = Field(ge=1, le=1_000_000)
    cohort: int = Field(0, ge=0)
    offset: int = Field(0, ge=0)
    grouping: Code | None = None
    """A digest of the groups that the cohort's earlier pages came from."""

    @model_validator(mode="after")
    def _is_within_the_corpus(self) -> Self:
        if self.cohort >= self.cohorts or bool(self.offset) != bool(self.grouping):
            raise ValueError("it is not the `next` of a page")
        return self


class PageRequest(Model):
    cursor: Cursor | None = None


class ReadableConversation(Model):
    id: Code
    group: Profile
    theme: Theme
    arc: Arc
    turns: list[CorpusTurn]
    truncated: bool
    replacements: int
    table_version: int


class CorpusPage(Model):
    items: list[ReadableConversation]
    next: Cursor | None
    k: int = K_PEOPLE
    l: int = L_THEMES  # noqa: E741


class CorpusChanged(Problem):
    def __init__(self) -> None:
        detail = "The groups have changed. Discard this cohort's pages and read it again from its start."
        super().__init__(409, "corpus_changed", detail)


@dataclass(frozen=True)
class Readout:
    store: Store
    bucket: CorpusBucket
    reviews: Reviews

    def everything(self, cursor: Cursor | None) -> CorpusPage:
        return self._page(cursor, lambda entry, _: True)

    def awaiting_review(self, cursor: Cursor | None) -> CorpusPage:
        """A reviewer sees a conversation only when, and as, anyone else could."""
        page = self._page(cursor, lambda entry, reviewed: entry.for_review and entry.id not in reviewed)
        self.reviews.offer({item.id: item.replacements for item in page.items})
        return page

    def _page(self, cursor: Cursor | None, wanted: Callable[[Entry, Collection[str]], bool]) -> CorpusPage:
        cursor = cursor or Cursor(cohorts=self._cohorts())
        entries = self._standing(cursor)
        misses = self.reviews.misses([entry.id for entry in entries if entry.for_review])
        groups = form_groups(entry for entry in entries if not misses.get(entry.id))
        # In the order of their random ids, so that one author's conversations are not neighbours.
        planned = sorted(((e, group) for group, members in groups.items() for e in members), key=lambda p: p[0].id)
        grouping = hashlib.sha256(repr([(entry.id, group) for entry, group in planned]).encode()).hexdigest()
        if cursor.grouping not in (None, grouping):
            raise CorpusChanged

        items: list[ReadableConversation] = []
        size = 0
        for offset, (entry, group) in enumerate(planned[cursor.offset :], cursor.offset):
            if wanted(entry, misses):
                item = self._open(entry, group)
                if (size := size + len(item.model_dump_json().encode())) > PAGE_BYTES and items:
                    rest = cursor.model_copy(update={"offset": offset, "grouping": grouping})
                    return CorpusPage(items=items, next=rest)
                items.append(item)
        is_last = cursor.cohort + 1 == cursor.cohorts
        return CorpusPage(
            items=items, next=None if is_last else Cursor(cohorts=cursor.cohorts, cohort=cursor.cohort + 1)
        )

    def _cohorts(self) -> int:
        in_one_shard = sum(1 for _ in authors(self.store, 0, POSITIONS // SHARDS))
        return max(1, in_one_shard * SHARDS // COHORT_PEOPLE)

    def _standing(self, cursor: Cursor) -> Sequence[Entry]:
        start, end = (POSITIONS * n // cursor.cohorts for n in (cursor.cohort, cursor.cohort + 1))
        with ThreadPoolExecutor(READERS) as pool:
            by_author = pool.map(partial(standing_entries, self.store), authors(self.store, start, end))
            return [entry for entries in by_author for entry in entries]

    def _open(self, entry: Entry, group: Profile) -> ReadableConversation:
        if (key := escrowed_key(self.store, entry)) is None:
            raise CorpusChanged
        stored = self.bucket.get(key)
        # The replies in an entry from format 1 may repeat what was written without consent.
        given = [turn for turn in stored.turns if turn.role == Role.USER or entry.from_memory is not None]
        turns = [CorpusTurn(role=turn.role, text=as_coarse_as(group, turn.text)) for turn in given]
        shown = {**dict(stored), "turns": turns}
        return ReadableConversation(id=entry.id, group=group, theme=entry.facts.theme, arc=entry.facts.arc, **shown)
