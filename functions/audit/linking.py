"""Links the two halves of a month as an attacker would link two months.

Nothing says who is who in two months, so no link between them could be marked right or wrong. Within one month the
anon id does: it is kept from the attack, and used to mark it.
"""

import statistics
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from functions.audit.figures import FEWEST_PEOPLE, Outcome, Tally, too_few
from functions.audit.sample import Author

Matrix = NDArray[np.float64]
BUCKETS = 8_191
CHARACTERS = 20_000


def by_style(authors: Sequence[Author]) -> Outcome:
    return _link(authors, _style_likeness, "people with text in both halves of the month")


def by_usage(authors: Sequence[Author]) -> Outcome:
    return _link(authors, _usage_likeness, "people who wrote in both halves of the month")


def halves(authors: Sequence[Author]) -> list[tuple[Author, Author]]:
    """Split in the middle of the days that have rows, so that a month which is not over can be audited too."""
    days = sorted({entry.day for author in authors for entry in author})
    middle = days[len(days) // 2] if days else None
    split = (
        ([e for e in author if e.day < middle], [e for e in author if e.day >= middle]) for author in authors if middle
    )
    return [(early, late) for early, late in split if early and late]


def text_of(author: Author) -> str:
    return "\n".join(entry.text for entry in author)[:CHARACTERS]


def _link(authors: Sequence[Author], likeness: Callable[[list[Author]], Matrix], who: str) -> Outcome:
    pairs = halves(authors)
    if (count := len(pairs)) < FEWEST_PEOPLE:
        return too_few(count, who)
    scores = likeness([early for early, _ in pairs] + [late for _, late in pairs])[:count, count:]
    best = np.isclose(scores, scores.max(axis=1, keepdims=True))
    return Tally(float((best.diagonal() / best.sum(axis=1)).sum()), count, 1 / count)


def _style_likeness(samples: list[Author]) -> Matrix:
    """The cosine of tf-idf vectors of character n-grams, a usual baseline for attributing authorship."""
    counts = np.array([_ngrams(text_of(sample)) for sample in samples])
    rarity = np.log(len(samples) / np.maximum((counts > 0).sum(axis=0), 1)) + 1
    vectors = _unit(np.log1p(counts) * rarity)
    vectors = _unit(vectors - vectors.mean(axis=0))
    return vectors @ vectors.T


def _ngrams(text: str) -> Matrix:
    """Counts of the runs of one to four characters, hashed into buckets."""
    codes = np.frombuffer(text.encode("utf-32-le"), np.uint32).astype(np.int64)
    counts, hashes = np.zeros(BUCKETS), codes
    for length in range(1, 5):
        counts += np.bincount(hashes % BUCKETS, minlength=BUCKETS)
        hashes = (hashes[:-1] * 1_000_003 + codes[length:]) % 2_147_483_647
    return counts


def _unit(vectors: Matrix) -> Matrix:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-9))


def _usage_likeness(samples: list[Author]) -> Matrix:
    features = np.array([_usage(sample) for sample in samples])
    # Each half is scaled by itself, since the two may differ in length.
    scaled = np.vstack([(h - h.mean(axis=0)) / np.maximum(h.std(axis=0), 1e-9) for h in np.split(features, 2)])
    squares = (scaled**2).sum(axis=1)
    return np.asarray(2 * scaled @ scaled.T - squares[:, None] - squares[None, :])


def _usage(sample: Author) -> list[float]:
    lengths = [float(np.log1p(entry.words)) for entry in sample]
    days, threads = {entry.day for entry in sample}, {entry.thread for entry in sample}
    weekdays = [sum(day.weekday() == weekday for day in days) / len(days) for weekday in range(7)]
    amounts = np.log([len(days), len(sample) / len(days), len(sample) / len(threads)])
    return [*weekdays, *amounts, statistics.fmean(lengths), statistics.pstdev(lengths)]
