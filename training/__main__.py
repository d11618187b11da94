"""Train the classifier and write it to shared/pii/model. See docs/model-card.md."""

import argparse
import json
import shutil
import tempfile
from pathlib import Path
from random import Random

import torch
from huggingface_hub import hf_hub_download  # type: ignore[import-not-found, unused-ignore]

from shared.pii.classifier import MODEL_FOLDER
from shared.pii.wordpieces import WordPieces
from training.calibrate import calibrate
from training.corpus import Corpus
from training.examples import Example, to_batches, to_example
from training.export import export
from training.fit import BASE_MODEL, fit, new_model
from training.hints import build_lexicons
from training.prune import prune
from training.samples import LABELS
from training.vocabularies import medical_names

_RATE_AT_PRUNING = 0.7


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("--public", type=Path, metavar="FOLDER", help="holds the public sets; see the model card")
    parser.add_argument("--out", type=Path, default=MODEL_FOLDER, metavar="FOLDER")
    parser.add_argument("--epochs", type=int, default=4, help="before pruning")
    parser.add_argument("--pruned-epochs", type=int, default=6, help="after pruning")
    parser.add_argument("--threads", type=int, default=torch.get_num_threads())
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--start-from", type=Path, metavar="FILE", help="go on from an earlier run's checkpoint")
    parser.add_argument("--checkpoint", type=Path, metavar="FILE", help="save the weights as they are before pruning")
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    torch.set_num_threads(arguments.threads)
    torch.manual_seed(arguments.seed)
    random = Random(arguments.seed)
    vocabulary = Path(hf_hub_download(BASE_MODEL, "vocab.txt"))
    corpus = Corpus(arguments.public, random)
    lexicon_to_learn_with, lexicon = build_lexicons(corpus.journal)
    wordpieces = WordPieces(vocabulary, lexicon_to_learn_with)

    def batches(epochs: int) -> list[list[Example]]:
        readings = ([to_example(sample, wordpieces, random) for sample in corpus.epoch()] for _ in range(epochs))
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
            weights, layers=config.num_hidden_layers, heads=config.num_attention_heads, path=folder / "classifier.onnx"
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
