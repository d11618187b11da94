"""The detector's accuracy on text that it was not trained on. bench/detector_score.py defines the measures."""

import argparse
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from bench import detector_score
from shared.pii.detector import Detector
from shared.pii.spans import Span
from training.real import SOURCES, read_real, read_unlabelled
from training.samples import FOLDER, IGNORE, TWEET_SETS, Part, Sample, read_journal, read_jsonl, read_markup

Scan = Callable[[Sequence[str]], list[list[Span]]]


def validation_sets(public: Path | None) -> dict[str, list[Sample]]:
    sets = {
        "journal.test": read_markup(FOLDER / "journal.test.txt"),
        "journal.dev": read_jsonl(FOLDER / "journal.dev.jsonl"),
        "journal tenth": [sample for sample in read_journal() if sample.held_out],
    }
    sets |= {f"{name}, lower case": [_lowered(sample) for sample in samples] for name, samples in sets.items()}
    if public:
        real = {f"{name}.test": read_real(public, name, "test") for name in SOURCES}
        sets = {"real writing": [sample for samples in real.values() for sample in samples], **real, **sets}
        # Only the sentences likeliest to hold a finding were labelled. The rest are taken as clean here.
        rest = [Sample((Part(sample.text),)) for sample in read_unlabelled(public, "offmychest", "test")]
        sets["offmychest.test, unselected"] = real["offmychest.test"] + rest
        sets |= {name: read_jsonl(public / f"{name}.dev.jsonl") for name in ("ewt", "synth")}
        for name in (*TWEET_SETS, "psytar"):
            sets[f"{name} tenth"] = [sample for sample in read_jsonl(public / f"{name}.dev.jsonl") if sample.held_out]
    return sets


def measure(scan: Scan, samples: list[Sample]) -> detector_score.Scores:
    findings = scan([sample.text for sample in samples])
    return detector_score.score([_scored(sample, spans) for sample, spans in zip(samples, findings, strict=True)])


def _scored(sample: Sample, found: list[Span]) -> detector_score.Sample:
    labelled = [detector_score.Span(*span) for span in sample.spans]
    return detector_score.Sample(
        sample.text,
        gold=[span for span in labelled if span.type != IGNORE],
        ignored=[span for span in labelled if span.type == IGNORE],
        predicted=[detector_score.Span(span.start, span.end, span.type.value) for span in found],
    )


def _lowered(sample: Sample) -> Sample:
    return replace(sample, parts=tuple(Part(part.text.lower(), part.label) for part in sample.parts))


def report(title: str, scan: Scan, sets: dict[str, list[Sample]]) -> None:
    print(f"\n{title:<28}{'texts':>6}{'spans':>7}{'recall':>8}{'precision':>11}{'F2':>7}{'false alarms':>14}")
    for name, samples in sets.items():
        scores = measure(scan, samples)
        print(
            f"{name:<28}{scores['texts']:>6}{scores['gold_spans']:>7}{scores['recall']:>8.3f}"
            f"{scores['precision']:>11.3f}{scores['f2']:>7.3f}{scores['false_alarms']:>8.1%} of {scores['clean_texts']}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.detector", description=__doc__)
    parser.add_argument("--public", type=Path, metavar="FOLDER", help="holds the public sets; see the model card")
    parser.add_argument("--presidio", action="store_true", help="also score Presidio (needs requirements/bench.txt)")
    parser.add_argument("--haiku", action="store_true", help="also score journal.test with Haiku, a call a text")
    arguments = parser.parse_args()
    if arguments.haiku and not os.environ.get("ANTHROPIC_API_KEY"):
        parser.error("--haiku needs ANTHROPIC_API_KEY")
    sets = validation_sets(arguments.public)
    report("PocketSoc, local", Detector().scan_many, sets)
    if arguments.presidio:
        from bench.detector_presidio import presidio

        report("Presidio", presidio(), sets)
    if arguments.haiku:
        from bench.detector_haiku import with_haiku

        report("PocketSoc with Haiku", with_haiku(os.environ), {"journal.test": sets["journal.test"]})


if __name__ == "__main__":
    main()
