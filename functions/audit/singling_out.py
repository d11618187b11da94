"""Someone knows three true facts about a person. How often does that person's id alone fit all three?"""

import random
import re
from collections.abc import Sequence

import numpy as np

from functions.audit.figures import FEWEST_PEOPLE, Outcome, Tally, too_few
from functions.audit.linking import text_of
from functions.audit.sample import PEOPLE, Author
from shared.pii.values import PLACEHOLDER

FACTS = 3
_WORD = re.compile(r"[^\W\d_]{5,}")


def by_days(days_written: Sequence[int]) -> Outcome:
    """The targets are a sample, but the crowd that hides them is everyone in the month."""
    if len(days_written) < FEWEST_PEOPLE:
        return too_few(len(days_written), "people")
    crowd, draw, targets, alone = np.array(days_written), random.Random(0), days_written[:PEOPLE], 0
    for days in targets:
        each = [1 << day for day in range(1, 32) if days >> day & 1]
        known = sum(draw.sample(each, min(FACTS, len(each))))
        alone += int(np.count_nonzero(crowd & known == known) == 1)
    return Tally(alone, len(targets), 1 / len(crowd))


def by_words(authors: Sequence[Author]) -> Outcome:
    if len(authors) < FEWEST_PEOPLE:
        return too_few(len(authors), "people with text")
    crowd = [set(_WORD.findall(PLACEHOLDER.sub(" ", text_of(author)).casefold())) for author in authors]
    draw, alone = random.Random(0), 0
    for words in crowd:
        known = set(draw.sample(sorted(words), min(FACTS, len(words))))
        alone += sum(known <= other for other in crowd) == 1
    return Tally(alone, len(crowd), 1 / len(crowd))
