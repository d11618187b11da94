"""What the model reads in an epoch: how much of each source, varied how."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from random import Random

from training import vocabularies
from training.augment import Augmenter
from training.real import SOURCES, read_real, read_unlabelled
from training.relabel import Relabeller
from training.samples import (
    FOLDER,
    IGNORE,
    LABELS,
    OUTSIDE,
    TWEET_SETS,
    Part,
    Sample,
    read_journal,
    read_jsonl,
    read_markup,
)
from training.values import Values

_NOT_IN_TWEETS = frozenset(LABELS) - {OUTSIDE, "PERSON", "LOCATION", "ORGANIZATION"}
_NOT_IN_REVIEWS = frozenset({"DATE", "AGE", "AMOUNT"})


class Corpus:
    def __init__(self, public: Path | None, random: Random) -> None:
        self._random = random
        self.journal = _teach_common_brands(_for_training(read_journal()))
        # Short lines that set a word's harmless sense against its personal one are the hardest, so are read twice.
        self._senses = _for_training([*read_journal("senses-*"), *read_journal("plain-*")])
        self._forms = read_markup(FOLDER / "forms.txt")
        self._augmenter = Augmenter(Values([*self.journal, *self._forms], random), random)
        self._tweets: list[Sample] = []
        self._reviews: list[Sample] = []
        self._real: list[Sample] = []
        self._unlabelled: list[Sample] = []
        self._everyday_words = sorted(word for word in vocabularies.dictionary() if word.islower() and word.isalpha())
        if public:
            relabel = Relabeller()
            for name in TWEET_SETS:
                tweets = _for_training(read_jsonl(public / f"{name}.dev.jsonl"))
                self._tweets += (relabel.tweet(self._tidy_tweet(tweet)) for tweet in tweets)
            reviews = _for_training(read_jsonl(public / "psytar.dev.jsonl"))
            self._reviews = [replace(relabel.review(review), unlabelled=_NOT_IN_REVIEWS) for review in reviews]
            self._real = _unlabel([each for name in SOURCES for each in read_real(public, name, "train")], set())
            self._unlabelled = [each for name in SOURCES for each in read_unlabelled(public, name, "train")]

    def epoch(self) -> list[Sample]:
        vary = self._augmenter
        journal = self._draw(self.journal, with_entity=0.85, without=0.6)
        journal = [vary.as_in_the_app(vary.mistype(vary.swap(sample, 0.45))) for sample in journal]
        journal += [vary.mistype(sample) for sample in self._senses]
        forms = [vary.swap(sample, 1) for sample in self._forms * 2]
        real = [vary.swap(sample, 0.3) for sample in self._draw(self._real, with_entity=1, without=0.6)]
        real = [vary.name_relatives(sample) if self._random.random() < 0.4 else sample for sample in real]
        tweets = [vary.swap(sample, 0.15) for sample in self._draw(self._tweets, with_entity=0.8, without=0.3)]
        reviews = [vary.swap(sample, 0.3) for sample in self._draw(self._reviews, with_entity=0.3, without=0.1)]
        messages = [vary.recase(vary.capitalise(sample)) for sample in journal + forms + real]
        return [*self._join_some(messages), *map(vary.recase, tweets + reviews)]

    def for_the_teacher(self) -> list[Sample]:
        """Text that only the teacher can label: real sentences, and lines with an everyday word where a detail was."""
        real = self._draw(self._unlabelled, with_entity=0, without=0.2)
        lines = self._draw([*self.journal, *self._tweets], with_entity=0.08, without=0)
        return [*map(self._augmenter.recase, real), *map(self._with_everyday_words, lines)]

    def _with_everyday_words(self, sample: Sample) -> Sample:
        words = (
            text if label == OUTSIDE or self._random.random() < 0.3 else self._random.choice(self._everyday_words)
            for text, label in sample.parts
        )
        return Sample((Part("".join(words), IGNORE),))

    def _draw(self, samples: list[Sample], *, with_entity: float, without: float) -> list[Sample]:
        return [sample for sample in samples if self._random.random() < (with_entity if sample.has_entity else without)]

    def _join_some(self, samples: list[Sample]) -> list[Sample]:
        """Run some messages together, so that the model has read whole windows."""
        self._random.shuffle(samples)
        joined = []
        while samples:
            parts = samples.pop().parts
            for _ in range(min(len(samples), self._random.choices([0, 1, 2, 3], [88, 4, 4, 4])[0])):
                parts += (Part(self._random.choice([" ", " ", "\n"])), *samples.pop().parts)
            joined.append(Sample(parts))
        return joined

    def _tidy_tweet(self, tweet: Sample) -> Sample:
        """Links and handles are long, and the rules find them, so most are left out."""
        parts = []
        for part in tweet.parts:
            kind = "HANDLE" if part.text.startswith("@") else "URL" if part.text.startswith("http") else None
            if part.label != IGNORE or not kind:
                parts.append(part)
            elif self._random.random() < (0.3 if kind == "HANDLE" else 0.05):
                parts.append(Part(part.text, kind))
        return Sample(tuple(parts), _NOT_IN_TWEETS)


def _for_training(samples: Iterable[Sample]) -> list[Sample]:
    return [sample for sample in samples if not sample.held_out]


def _teach_common_brands(journal: list[Sample]) -> list[Sample]:
    """An app or a holiday that many lines mention singles nobody out, and a card about it would only annoy."""
    counts = Counter((part.text.lower(), part.label == IGNORE) for sample in journal for part in sample.parts)
    return _unlabel(
        journal, {text for (text, ignored), n in counts.items() if ignored and n >= 3 and not counts[text, False]}
    )


def _unlabel(samples: list[Sample], harmless: set[str]) -> list[Sample]:
    """Teach that these, and the everyday apps and shops, are harmless wherever they count neither way."""
    harmless = harmless | {name.lower() for name in vocabularies.own("everyday")}
    return [
        Sample(
            tuple(
                Part(text) if label == IGNORE and text.lower() in harmless else Part(text, label)
                for text, label in sample.parts
            )
        )
        for sample in samples
    ]
