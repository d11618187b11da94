"""Finds a detail that a person has hidden before, even where the detector misses it.

Only keyed hashes of those details are stored, so each word and short run of words in a text is hashed and looked up.
"""

import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence

from shared.pii.merge import merge
from shared.pii.normalise import Normalised
from shared.pii.spans import EntityType, Span
from shared.pii.values import BLANK, blank_placeholders
from shared.screening.ordinary_words import is_everyday_word, is_likely_false_alarm, is_ordinary_word
from shared.store.abstractions import NOT_REMEMBERED, SHARD_KEYS, detail_hasher, remembered_entries
from shared.store.hidden_details import HIDDEN_DETAILS_KEY, recently_hidden
from shared.store.token_numbers import TokenNumbers, token_numbers
from shared.store.vault import Vault

REMEMBERED_KEYS = (*SHARD_KEYS, HIDDEN_DETAILS_KEY, TokenNumbers.key())
"""Pass these to `Vault.prefetch`, and finding what is remembered costs no call of its own."""
LONGEST_RUN = 6
_WORD = re.compile(r"[^\W_]+")
_CLAUSE = re.compile(rf'[^!?;"{BLANK}]+')
# No detail ends in a joining word, and in lower case only an article can begin one. Such runs need no hashing.
_ARTICLES = {"my", "the"}
_JOINING_WORDS = {"and", "at", "but", "for", "in", "is", "it", "my", "of", "that", "the", "to", "was", "with"}


def find_remembered(
    vault: Vault, texts: Sequence[str], unless: Callable[[str, EntityType], bool] = is_likely_false_alarm
) -> list[list[Span]]:
    """For each text, sorted findings that never overlap. A score of 0 leaves the detector the last word on a type.

    `unless` passes over a detail that was only ever hidden automatically, so that a false alarm does not last.
    """
    vault.prefetch_missing(*REMEMBERED_KEYS)
    worded = [entry for entry in remembered_entries(vault).values() if entry.abstraction]
    confirmed = {key: entry.type for entry in worded for key in (*entry.name_parts, entry.detail)}
    automatic = {detail.id: detail.type for detail in recently_hidden(vault)}
    automatic |= {key: next(iter(numbers)) for key, numbers in token_numbers(vault).by_hash.items()}
    hashes = {key: kind for key, kind in (automatic | confirmed).items() if kind not in NOT_REMEMBERED}
    if not hashes:
        return [[] for _ in texts]
    types: dict[str, EntityType | None] = {}
    hashed = detail_hasher(vault)

    def is_possessive(folded: str) -> bool:
        """As in "xiaolings mum", typed with no apostrophe."""
        name = folded.removesuffix("s")
        is_name = name != folded and name.isalpha() and hashes.get(hashed(name)) is EntityType.PERSON
        return is_name and not (is_everyday_word(name) or is_everyday_word(folded))

    def find(text: str) -> Iterator[Span]:
        normalised = Normalised(text)
        plain = blank_placeholders(normalised.text)
        for start, end in _runs_of_words(plain):
            folded = " ".join(plain[start:end].casefold().split())
            if folded not in types:
                kind = hashes.get(key := hashed(folded))
                types[folded] = None if kind and key not in confirmed and unless(folded, kind) else kind
            if (kind := types[folded]) and not is_ordinary_word(plain, span := Span(start, end, kind, 0)):
                yield normalised.in_original(span)
            elif kind is None and is_possessive(folded):
                yield normalised.in_original(Span(start, end - 1, EntityType.PERSON, 0))

    return [merge(find(text)) for text in texts]


def _runs_of_words(text: str) -> Iterator[tuple[int, int]]:
    for clause in _CLAUSE.finditer(text):
        starts: deque[int | None] = deque(maxlen=LONGEST_RUN)
        for word in _WORD.finditer(text, *clause.span()):
            is_joining = word[0].lower() in _JOINING_WORDS
            starts.append(None if is_joining and word[0].islower() and word[0] not in _ARTICLES else word.start())
            if not is_joining:
                yield from ((start, word.end()) for start in starts if start is not None)
