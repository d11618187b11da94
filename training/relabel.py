"""Bring the public sets' labels into line with ours: MEDICAL is a named condition, drug or procedure."""

import re
from dataclasses import replace
from difflib import get_close_matches
from functools import cache

from shared.pii.medical_names import MedicalNames
from shared.pii.wordpieces import folded_words
from training import vocabularies
from training.samples import IGNORE, Sample, from_spans

_WORD = re.compile(r"[^\W_]+|\S")
# In a review of an antidepressant these can only be the diagnosis or the drug.
_NAMES_IN_REVIEWS = ("anxiety", "GAD", "MDD", "RLS", "RSD", "PMS", "lithium", "mania", "seizure", "bi - polar")
# Between a feeling and a diagnosis, so they count neither way.
_BORDERLINE = re.compile(r"\b(?:depress(?:ed|ive)|suicid\w+(?: thoughts| ideations?)?|manic|addict\w*|xr|xl)\b", re.I)

Span = tuple[int, int, str]


class Relabeller:
    def __init__(self) -> None:
        names = vocabularies.medical_names()
        self._anywhere, self._in_reviews = MedicalNames(names), MedicalNames([*names, *_NAMES_IN_REVIEWS])
        self._dictionary = {word.lower() for word in vocabularies.dictionary()}
        self._spellings = [name.lower() for name in (*vocabularies.own("drugs"), "depression", "anxiety", "insomnia")]
        self._respell = cache(self._nearest_spelling)

    def tweet(self, sample: Sample) -> Sample:
        """Add the medical names, which no set of tweets labels."""
        return _with_spans(sample, [*sample.spans, *_named(sample.text, self._anywhere, _words(sample.text))])

    def review(self, sample: Sample) -> Sample:
        """PsyTAR marks feelings and symptoms, and only four drugs. Keep the names, and add those that it left out."""
        text = sample.text
        named = _named(text, self._in_reviews, [self._respell(word) for word in _words(text)])
        borderline = [(*match.span(), IGNORE) for match in _BORDERLINE.finditer(text)]
        around_names = [
            (*word.span(), IGNORE)
            for start, end, label in sample.spans
            if label == "MEDICAL" and any(start <= name[0] < end for name in named)
            for word in _WORD.finditer(text, start, end)
        ]
        return _with_spans(sample, [*named, *borderline, *around_names])

    def _nearest_spelling(self, word: str) -> str:
        if len(word) < 6 or word in self._dictionary:
            return word
        return next(iter(get_close_matches(word, self._spellings, 1, 0.8)), word)


def _words(text: str) -> list[str]:
    return ["".join(folded_words(word)) for word in _WORD.findall(text)]


def _named(text: str, names: MedicalNames, words: list[str]) -> list[Span]:
    places = [match.span() for match in _WORD.finditer(text)]
    return [(places[name[0]][0], places[name[-1]][1], "MEDICAL") for name in names.find(words)]


def _with_spans(sample: Sample, spans: list[Span]) -> Sample:
    """Where spans overlap, the one listed first stays."""
    kept: list[Span] = []
    for span in spans:
        if all(span[1] <= start or end <= span[0] for start, end, _ in kept):
            kept.append(span)
    return replace(sample, parts=from_spans(sample.text, kept).parts)
