"""Test whether your analytics and corpus still hide who wrote them.

It links authors by style and by use, singles them out from known facts, rescans the text, and has a model guess
from it. It prints rates beside chance and names nobody. It exits with 1 if a rate is past its limit, and with 2 if it
could not run. docs/analytics.md says what each figure shows.
"""

import argparse
import json
from typing import Any

from pocketsoc.operator.corpus_sample import corpus_sample
from pocketsoc.operator.function_client import Connection, add_target_arguments

FUNCTION = "audit"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--month", metavar="YYYY-MM", help="default: of the last two, the one with more text")
    parser.add_argument(
        "--limit",
        type=_limit,
        action="append",
        default=[],
        metavar="CHECK=RATE",
        help="how far above chance a check may be, as in style=0.3; repeat it for others",
    )
    parser.add_argument("--no-model", action="store_true", help="send no text to Claude")
    parser.add_argument("--no-record", action="store_true", help="leave the transparency page as it is")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    add_target_arguments(parser, FUNCTION)
    parser.add_argument("--corpus-function", metavar="NAME", help="with --function: the deployed corpus-readout")


def run(args: argparse.Namespace) -> int:
    auditor, corpus = Connection(args, FUNCTION), None
    if args.sandbox or args.corpus_function:
        readout = argparse.Namespace(sandbox=args.sandbox, function=args.corpus_function)
        corpus = corpus_sample(Connection(readout, "corpus-readout"))
    options = {"limits": dict(args.limit), "useModel": not args.no_model, "record": not args.no_record}
    result = auditor.call("audit", month=args.month, corpus=corpus, **options)
    print(json.dumps(result, indent=2) if args.json else as_text(result))
    return int(any(figure["failed"] for figure in result["figures"]))


def as_text(result: Any) -> str:
    figures, lines = result["figures"], []
    for source, title in (("analytics", f"Analytics, {result['month'][:7]}"), ("corpus", "Corpus")):
        lines.append(f"{title:<68}{'rate':>7}{'chance':>8}{'limit':>7}{'of':>7}")
        lines += [f"  {f['check']:<17}{f['about']:<49}{_numbers(f)}" for f in figures if f["source"] == source]
    failed, skipped = (sum(bool(figure[name]) for figure in figures) for name in ("failed", "notMeasured"))
    return "\n".join(
        [*lines, f"{failed} past the limit, {len(figures) - failed - skipped} not, {skipped} not measured."]
    )


def _numbers(figure: Any) -> str:
    if figure["notMeasured"]:
        return f"not measured: {figure['notMeasured']}"
    limit = "none" if figure["limit"] is None else f"+{figure['limit']:.0%}"
    verdict = "  PAST THE LIMIT" if figure["failed"] else ""
    return f"{figure['rate']:>7.1%}{figure['chance']:>8.1%}{limit:>7}{figure['cases']:>7,}{verdict}"


def _limit(text: str) -> tuple[str, float]:
    check, _, rate = text.partition("=")
    try:
        value = float(rate.removesuffix("%")) / (100 if rate.endswith("%") else 1)
    except ValueError:
        value = -1
    if not 0 <= value <= 1:
        raise argparse.ArgumentTypeError("write a check and a rate from 0 to 1, as in style=0.3 or style=30%")
    return check, value
