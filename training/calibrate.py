"""Set each type's threshold from text that the model did not train on. This is the last step of training."""

import argparse
import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from shared.pii.classifier import MODEL_FOLDER, Classifier
from shared.pii.spans import EntityType
from training.real import SOURCES, read_real
from training.samples import FOLDER, IGNORE, TWEET_SETS, Sample, read_journal, read_jsonl

_WORTH_HIDING = 0.35  # The chance of being right at which to flag: a miss costs about twice a false finding.
_PRIOR = 3.0  # Holds a type with few findings near its raw probabilities.
_HIGHEST = 0.9
_NAMES = {EntityType.PERSON, EntityType.LOCATION, EntityType.ORGANIZATION}

Outcome = tuple[float, bool, float]
"""A candidate's score, whether it was right, and how much it counts."""


def calibrate(folder: Path, public: Path | None) -> None:
    classifier = Classifier(folder)
    outcomes: dict[EntityType, list[Outcome]] = defaultdict(list)
    for samples, types, weight in _tuning_sets(public):
        for sample in samples:
            for span in classifier.candidates(sample.text):
                labels = {label for start, end, label in sample.spans if start < span.end and span.start < end}
                if span.type in types and labels != {IGNORE}:
                    outcomes[span.type].append((span.score, bool(labels), weight))
    path = folder / "labels.json"
    settings = json.loads(path.read_text(encoding="utf-8"))
    settings["thresholds"] = {kind.value: threshold(outcomes[kind]) for kind in EntityType}
    path.write_text(json.dumps(settings, indent=2) + "\n", encoding="utf-8")


def _tuning_sets(public: Path | None) -> Iterator[tuple[list[Sample], set[EntityType], float]]:
    """Each with the types that it labels and its weight. Real writing counts most, as it is what people send."""
    journal = [sample for sample in read_journal() if sample.held_out]
    yield journal + read_jsonl(FOLDER / "journal.dev.jsonl"), set(EntityType), 1
    if public:
        for source in SOURCES:
            yield read_real(public, source, "tune"), set(EntityType), 3
        for name in TWEET_SETS:
            yield [tweet for tweet in read_jsonl(public / f"{name}.dev.jsonl") if tweet.held_out], _NAMES, 0.5


def threshold(outcomes: list[Outcome]) -> float:
    """Platt scaling: fit the chance of being right to the score's log odds, and see where it is worth hiding."""
    scores, right, weights = np.array(outcomes, float).reshape(-1, 3).T
    inputs = np.stack([_log_odds(scores), np.ones_like(scores)], axis=1)
    unscaled = np.array([1.0, 0.0])
    fitted = np.zeros(2)
    for _ in range(25):  # Newton's method.
        chances = 1 / (1 + np.exp(-inputs @ fitted))
        gradient = inputs.T @ (weights * (chances - right)) + _PRIOR * (fitted - unscaled)
        curvature = (inputs.T * weights * chances * (1 - chances)) @ inputs + _PRIOR * np.eye(2)
        fitted -= np.linalg.solve(curvature, gradient)
    slope, offset = fitted
    crossing = (_log_odds(np.array(_WORTH_HIDING)) - offset) / max(slope, 0.1)
    return round(min(float(1 / (1 + np.exp(-crossing))), _HIGHEST), 2)


def _log_odds(chances: np.ndarray) -> np.ndarray:
    clipped = np.clip(chances, 0.001, 0.999)
    return np.asarray(np.log(clipped / (1 - clipped)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.calibrate", description=__doc__)
    parser.add_argument("--public", type=Path, metavar="FOLDER")
    parser.add_argument("--out", type=Path, default=MODEL_FOLDER, metavar="FOLDER")
    arguments = parser.parse_args()
    calibrate(arguments.out, arguments.public)
