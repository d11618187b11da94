"""Train the classifier and write it to shared/pii/model. See docs/model-card.md."""

import argparse
import json
import os
import pickle
import shutil
import tempfile
from collections.abc import Iterator
from itertools import count, cycle, islice
from pathlib import Path
from random import Random

import torch
from huggingface_hub import hf_hub_download  # type: ignore[import-not-found, unused-ignore]

from shared.pii.classifier import MODEL_FOLDER
from shared.pii.wordpieces import WordPieces
from training.calibrate import calibrate
from training.corpus import Corpus
from training.examples import Example, Scored, to_batches, to_example
from training.export import export
from training.fit import BASE_MODEL, fit, new_model
from training.hints import build_lexicons
from training.prune import prune
from training.samples import LABELS
from training.teacher import Teacher
from training.vocabularies import medical_names

_RATE_AT_PRUNING = 0.7
_SCORED_EPOCHS = 5  # Scoring an epoch takes longer than learning from it, so each is used several times.


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("--public", type=Path, metavar="FOLDER", help="holds the public sets; see the model card")
    parser.add_argument("--out", type=Path, default=MODEL_FOLDER, metavar="FOLDER")
    parser.add_argument("--epochs", type=int, default=5, help="before pruning")
    parser.add_argument("--pruned-epochs", type=int, default=10, help="after pruning")
    parser.add_argument("--teacher-epochs", type=int, default=2, help="0 trains on the labels alone")
    parser.add_argument("--threads", type=int, default=torch.get_num_threads())
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--start-from", type=Path, metavar="FILE", help="go on from an earlier run's checkpoint")
    parser.add_argument("--checkpoint", type=Path, metavar="FILE", help="save the weights as they are before pruning")
    parser.add_argument("--scores", type=Path, metavar="FILE", help="save the teacher's scores, or reuse them")
    return parser.parse_args()


def scored_epochs(
    corpus: Corpus, wordpieces: WordPieces, teacher_epochs: int, saved: Path | None, random: Random
) -> Iterator[list[Scored]]:
    """Epochs without end, with the teacher's scores if there is a teacher."""
    if not teacher_epochs:
        return ([Scored(sample, None) for sample in corpus.epoch()] for _ in count())
    if saved and saved.exists():
        return cycle(pickle.loads(saved.read_bytes()))
    teacher = Teacher(wordpieces, random)
    teacher.learn([corpus.epoch() for _ in range(teacher_epochs)])
    epochs = [teacher.score(corpus.epoch() + corpus.for_the_teacher()) for _ in range(_SCORED_EPOCHS)]
    if saved:
        saved.write_bytes(pickle.dumps(epochs))
    return cycle(epochs)


def main() -> None:
    arguments = parse_arguments()
    # By default PyTorch keeps too few of its compiled kernels, and loses time compiling them again.
    os.environ.update(ONEDNN_PRIMITIVE_CACHE_CAPACITY="16384", LRU_CACHE_CAPACITY="16384")
    torch.set_num_threads(arguments.threads)
    torch.manual_seed(arguments.seed)
    random = Random(arguments.seed)
    vocabulary = Path(hf_hub_download(BASE_MODEL, "vocab.txt"))
    corpus = Corpus(arguments.public, random)
    lexicon_to_learn_with, lexicon = build_lexicons(corpus.journal)
    wordpieces = WordPieces(vocabulary, lexicon_to_learn_with)
    scored = scored_epochs(corpus, wordpieces, arguments.teacher_epochs, arguments.scores, random)

    def batches(epochs: int) -> list[list[Example]]:
        readings = (
            [to_example(sample, wordpieces, random)._replace(teacher=scores) for sample, scores in epoch]
            for epoch in islice(scored, epochs)
        )
        return [batch for examples in readings for batch in to_batches(examples, random)]

    model = new_model()
    if arguments.start_from:
        model.load_state_dict(torch.load(arguments.start_from))
    if arguments.epochs:
        fit(model, batches(arguments.epochs), start=1, end=_RATE_AT_PRUNING)
    if arguments.checkpoint:
        torch.save(model.state_dict(), arguments.checkpoint)
    random.seed(arguments.seed + 1)  # So that a run resumed from the checkpoint does not repeat its first epochs.
    recovery = batches(arguments.pruned_epochs)
    prune(model, recovery[:100])
    fit(model, recovery, start=_RATE_AT_PRUNING, end=0)

    weights = {name: weight.numpy() for name, weight in model.state_dict().items()}
    arguments.out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=arguments.out) as scratch:
        folder, config = Path(scratch), model.config
        export(
            weights,
            layers=config.num_hidden_layers,
            head_size=config.hidden_size // config.num_attention_heads,
            path=folder / "classifier.onnx",
        )
        lexicon.save(folder / "lexicon.npy")
        shutil.copyfile(vocabulary, folder / "vocabulary.txt")
        (folder / "medical-names.txt").write_text("\n".join(medical_names()) + "\n", encoding="utf-8")
        (folder / "labels.json").write_text(json.dumps({"labels": LABELS, "thresholds": {}}))
        for path in folder.iterdir():
            path.replace(arguments.out / path.name)
    calibrate(arguments.out, arguments.public)


if __name__ == "__main__":
    main()
