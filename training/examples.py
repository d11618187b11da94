"""Samples as numbers: the model's input, and the labels that count as right for each word."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shared.pii.classifier import WINDOW
from shared.pii.lexicon import Hint
from shared.pii.wordpieces import WordPieces
from training.samples import IGNORE, LABELS, OUTSIDE, Sample

_PIECES_IN_A_BATCH = 700
_TYPE_HINTS = sum(hint.value for hint in Hint if hint.name in LABELS)


class Example(NamedTuple):
    pieces: list[int]
    shapes: list[int]
    hints: list[int]
    word_of_piece: list[int]
    """Counted from 0. The opening and closing marks belong to no word and are left out."""
    labels: list[int | None]
    """For each word; None where it counts neither way."""
    unlabelled: frozenset[str]
    teacher: NDArray[np.float32] | None = None
    """The teacher's logits for each word."""


class Scored(NamedTuple):
    sample: Sample
    teacher: NDArray[np.float32] | None


def to_example(sample: Sample, wordpieces: WordPieces, random: Random) -> Example:
    encoded = wordpieces.encode(sample.text)
    # Swapped values come from the very lists that give hints, so the model must also practise without them.
    shown = ~_TYPE_HINTS if random.random() < 0.12 else ~0
    ends = list(accumulate(len(part.text) for part in sample.parts))
    word_of_piece = [bisect_right(encoded.first_pieces, piece) - 1 for piece in range(len(encoded.pieces))][:WINDOW]
    names = [sample.parts[bisect_right(ends, start)].label for start, _ in encoded.words[: len(set(word_of_piece))]]
    return Example(
        pieces=[wordpieces.opening, *encoded.pieces[:WINDOW], wordpieces.closing],
        shapes=[0, *encoded.shapes[:WINDOW], 0],
        hints=[0, *(hint & shown for hint in encoded.hints[:WINDOW]), 0],
        word_of_piece=word_of_piece,
        labels=[None if name == IGNORE else LABELS.index(name) for name in names],
        unlabelled=sample.unlabelled | {OUTSIDE},
    )


def width(example: Example) -> int:
    """Its length with padding. There are few widths, since PyTorch compiles its kernels anew for each."""
    step = 1 << max(0, len(example.pieces).bit_length() - 4)
    return math.ceil(len(example.pieces) / step) * step


def to_batches(examples: Iterable[Example], random: Random) -> list[list[Example]]:
    """Batches of like length, so that little time goes on padding, in random order."""
    waiting = sorted((each for each in examples if each.labels), key=lambda each: (width(each), random.random()))
    batches = []
    while waiting:
        size = min(len(waiting), math.ceil(_PIECES_IN_A_BATCH / width(waiting[-1])))
        batches.append([waiting.pop() for _ in range(size)])
    random.shuffle(batches)
    return batches
