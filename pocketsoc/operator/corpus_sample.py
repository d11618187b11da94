"""A sample of the corpus for the audit, exactly as any reader of it would see it."""

import json
from collections import Counter
from itertools import islice
from typing import Any

from pocketsoc.operator.corpus_reader import CorpusReader
from pocketsoc.operator.function_client import Connection

CONVERSATIONS = 300
CHARACTERS_EACH = 12_000
BYTES = 4_000_000  # Lambda takes 6 MB.


def corpus_sample(readout: Connection) -> list[dict[str, Any]]:
    """From the first cohort that has groups. Cohorts and ids are random, and a whole cohort shows its groups' sizes."""
    reader = CorpusReader(readout, "read")
    cohort = next(filter(None, reader.cohorts()), [])
    sizes = Counter(str(each["group"]) for each in cohort)
    sample, size = [], 0
    for each in islice(cohort, CONVERSATIONS):
        said: dict[str, list[str]] = {"written": [], "replies": []}
        room = CHARACTERS_EACH
        for turn in each["turns"]:
            if room > 0:
                said["written" if turn["role"] == "user" else "replies"].append(turn["text"][:room])
            room -= len(turn["text"])
        if (size := size + len(json.dumps(said))) > BYTES:
            break
        sample.append({**said, "inSmallGroup": sizes[str(each["group"])] < reader.thresholds["k"]})
    return sample
