"""Write out the readable corpus, or review its sample.

The corpus is de-identified text, for statistics and review. To train a model, use `pocketsoc synthesize`.
"""

import argparse
from itertools import islice
from pathlib import Path
from typing import Any

from pocketsoc.library.files.output import harmless
from pocketsoc.operator.corpus_reader import CorpusReader
from pocketsoc.operator.dataset_file import positive, write_dataset
from pocketsoc.operator.function_client import Connection, add_target_arguments

FUNCTION = "corpus-readout"
MANIFEST = {
    "kind": "corpus",
    "use": ["statistics", "review"],
    "forTraining": False,
    "differentiallyPrivate": False,
    "notice": "Real people's text, de-identified by detectors that miss things. Only synthetic text is for training. "
    "A withdrawal cannot reach this copy: delete it after use, and export again when you need it.",
}


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    export = actions.add_parser("export", help="write the readable corpus as JSON Lines, with a manifest")
    export.add_argument(
        "-o", "--output", type=Path, default=Path("corpus.jsonl"), metavar="FILE", help="default: %(default)s"
    )
    export.set_defaults(act=_export)
    review = actions.add_parser(
        "review", help="judge sampled conversations and print the miss and over-redaction rates"
    )
    review.add_argument("--limit", type=positive, default=20, metavar="N", help="at most N (default: %(default)s)")
    review.add_argument("--rates", action="store_true", help="only print the rates so far")
    review.set_defaults(act=_review)
    for action in (export, review):
        add_target_arguments(action, FUNCTION)


def run(args: argparse.Namespace) -> int:
    args.act(Connection(args, FUNCTION), args)
    return 0


def _export(connection: Connection, args: argparse.Namespace) -> None:
    reader = CorpusReader(connection, "read")
    count, manifest = write_dataset(args.output, reader, lambda: MANIFEST | reader.thresholds)
    args.output.chmod(0o600)
    print(f"Wrote {count:,} conversations to {args.output}, and {manifest}.")
    if not count:
        print("No group yet has {k} consenting people and {l} themes.".format(**reader.thresholds))


def _review(connection: Connection, args: argparse.Namespace) -> None:
    if not args.rates:
        try:
            for conversation in islice(CorpusReader(connection, "read-sample"), args.limit):
                _judge(connection, conversation)
        except EOFError:
            print()
    rates = connection.call("review-rates")
    personal = rates["replacements"] - rates["overRedacted"] + rates["missed"]
    print(f"Reviewed: {rates['reviewed']:,} conversations, {rates['withAMiss']:,} with a miss (now withheld).")
    print(f"Miss rate: {_rate(rates['missRate'])} ({rates['missed']:,} of {personal:,} personal details)")
    over = f"{rates['overRedacted']:,} of {rates['replacements']:,} replacements"
    print(f"Over-redaction rate: {_rate(rates['overRedactionRate'])} ({over})")


def _judge(connection: Connection, conversation: Any) -> None:
    print(f"\n--- {conversation['id']} (Ctrl-D stops; each verdict is saved at once) ---")
    for turn in conversation["turns"]:
        text = "\n    ".join(harmless(turn["text"]).splitlines())
        print(f"{turn['role']}: {text}")
    missed = _number("How many personal details are still there?", 999)
    made = conversation["replacements"]
    over = _number(f"How many of the {made} replacements hid nothing personal?", made) if made else 0
    connection.call("record-review", id=conversation["id"], missed=missed, overRedacted=over)


def _number(question: str, highest: int) -> int:
    while not ((answer := input(f"{question} ").strip()).isdecimal() and int(answer) <= highest):
        print(f"Type a number from 0 to {highest}.")
    return int(answer)


def _rate(share: float | None) -> str:
    return "unknown" if share is None else f"{share:.1%}"
