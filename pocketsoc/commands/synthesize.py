"""Have Claude write synthetic conversations for training.

Claude sees only a theme, a length and an arc, drawn from noisy histograms of the corpus. The histograms of a month
are charged to the training budget once, however many conversations are written.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pocketsoc.errors import CommandError
from pocketsoc.operator.dataset_file import positive, write_dataset
from pocketsoc.operator.function_client import Connection, add_target_arguments
from pocketsoc.operator.release_arguments import add_terms_arguments, price_of

FUNCTION = "releases"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--count", type=positive, default=10, metavar="N", help="default: %(default)s")
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("synthetic.jsonl"), metavar="FILE", help="default: %(default)s"
    )
    add_terms_arguments(parser)
    add_target_arguments(parser, FUNCTION)


class _Order:
    """Once a batch has come, a failure ends the file instead of losing it."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._args = args
        self._connection = Connection(args, FUNCTION)
        self.first: Any = None
        self.failure: CommandError | None = None

    def __iter__(self) -> Iterator[object]:
        wanted, month = self._args.count, self._args.month
        while wanted > 0:
            try:
                batch = self._connection.call("synthesize", count=wanted, month=month, epsilon=self._args.epsilon)
            except CommandError as error:
                if self.first is None:
                    raise
                self.failure = error
                return
            self.first = self.first or batch
            wanted, month = wanted - len(batch["items"]), batch["histograms"]["release"]["month"][:7]
            yield from batch["items"]

    def manifest(self) -> dict[str, object]:
        source = {"model": self.first["model"], "histograms": self.first["histograms"]["release"]}
        return {"kind": "synthetic", "use": ["training"], "forTraining": True, "differentiallyPrivate": True, **source}


def run(args: argparse.Namespace) -> int:
    order = _Order(args)
    count, manifest = write_dataset(args.output, order, order.manifest)
    print(f"Wrote {count:,} conversations to {args.output}, and {manifest}.\n{price_of(order.first['histograms'])}")
    if order.failure:
        raise CommandError(f"stopped after {count:,} of {args.count:,}: {order.failure}")
    return 0
