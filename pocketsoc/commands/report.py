"""Write the transparency page: privacy budget spent, consent tiers, erasures and the last audit.

It is one HTML file that loads nothing. Writing it spends no budget.
"""

import argparse
from pathlib import Path

from pocketsoc.operator.function_client import Connection, add_target_arguments

FUNCTION = "releases"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("transparency.html"), metavar="FILE", help="default: %(default)s"
    )
    parser.add_argument("--year", type=int, help="default: this one")
    add_target_arguments(parser, FUNCTION)


def run(args: argparse.Namespace) -> int:
    from pocketsoc.library.files.output import whole_file
    from pocketsoc.operator.report.page import render

    page = render(Connection(args, FUNCTION).call("transparency", year=args.year))
    with whole_file(args.output) as write:
        write(page)
    print(f"Wrote {args.output}.")
    return 0
