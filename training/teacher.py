"""A larger encoder that learns the labels first. The small one then learns from its scores too, which say how near
each word comes to each type, and which also cover text that has no labels."""

from functools import cache
from random import Random

import torch
from transformers import AutoTokenizer

from shared.pii.wordpieces import WordPieces
from training.examples import Example, Scored, to_batches, to_example
from training.fit import fit, new_model, word_logits
from training.samples import Sample

_MODEL = "FacebookAI/roberta-base"
_LEARNING_RATE = 1e-4
_FROZEN_LAYERS = 4  # The lowest layers change least, and freezing them saves time.
_MOST_PIECES_IN_A_WORD = 8
_MOST_PIECES = 500


class Teacher:
    def __init__(self, wordpieces: WordPieces, random: Random) -> None:
        self._wordpieces, self._random = wordpieces, random
        self._tokenizer = AutoTokenizer.from_pretrained(_MODEL)
        self._pieces = cache(lambda word: self._tokenizer.encode(word, add_special_tokens=False))
        self._model = new_model(_MODEL, dropout=False)
        self._model.base_model.encoder.layer[:_FROZEN_LAYERS].requires_grad_(False)

    def learn(self, epochs: list[list[Sample]]) -> None:
        batches = [batch for samples in epochs for batch in to_batches(map(self._example, samples), self._random)]
        fit(self._model, batches, start=1, end=0, rate=_LEARNING_RATE)

    def score(self, samples: list[Sample]) -> list[Scored]:
        self._model.eval()
        examples = [self._example(sample) for sample in samples]
        sample_of = {id(example): sample for example, sample in zip(examples, samples, strict=True)}
        scored = []
        # One autocast for all batches, so that the weights are converted once.
        with torch.no_grad(), torch.autocast("cpu", torch.bfloat16, torch.ops.mkldnn._is_mkldnn_bf16_supported()):
            for batch in to_batches(examples, self._random):
                logits = word_logits(self._model, batch).split([len(example.labels) for example in batch])
                scored += [Scored(sample_of[id(each)], rows.numpy()) for each, rows in zip(batch, logits, strict=True)]
        return scored

    def _example(self, sample: Sample) -> Example:
        """The words, shapes and hints that the small model reads, in this model's pieces."""
        small, text = to_example(sample, self._wordpieces, self._random), sample.text
        words = self._wordpieces.encode(text).words[: len(small.labels)]
        most = min(_MOST_PIECES_IN_A_WORD, _MOST_PIECES // max(len(words), 1))
        pieces, word_of_piece = [], []
        for word, (start, end) in enumerate(words):
            is_joined = word and words[word - 1][1] == start
            own = self._pieces(("" if is_joined else " ") + text[start:end])[:most]
            pieces += own
            word_of_piece += [word] * len(own)
        rows = [1 + small.word_of_piece.index(word) for word in word_of_piece]
        return small._replace(
            pieces=[self._tokenizer.cls_token_id, *pieces, self._tokenizer.sep_token_id],
            shapes=[0, *(small.shapes[row] for row in rows), 0],
            hints=[0, *(small.hints[row] for row in rows), 0],
            word_of_piece=word_of_piece,
        )
