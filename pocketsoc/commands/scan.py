"""List the personal data in a file.

Runs on this machine and sends nothing anywhere. For English text.
"""

import argparse
import os
import sys

from pocketsoc.library.files.options import add_file_arguments


def configure(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)
    parser.add_argument(
        "--json", action="store_true", help='print {"spans": [...]} for a text file, or for each JSON line or CSV row'
    )


def run(args: argparse.Namespace) -> int:
    from pocketsoc.library.files.findings import as_json, as_listing
    from pocketsoc.library.files.output import write_out
    from pocketsoc.library.files.scanning import scan_file

    colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    with scan_file(args, json_keys=["text"] if args.json else []) as (kind, scanned):
        for line in as_json(kind, scanned) if args.json else as_listing(kind, scanned, colour=colour):
            write_out(line)
    sys.stdout.flush()
    return 0
