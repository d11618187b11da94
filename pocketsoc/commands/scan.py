"""List the personal data in files.

Runs on this machine and sends nothing anywhere. For English text.
"""

import argparse
import os
import sys
from collections import Counter

from pocketsoc.library.files.options import add_file_arguments


def configure(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)
    parser.add_argument(
        "--json", action="store_true", help='print {"spans": [...]} for a document, or for each JSON line or CSV row'
    )


def run(args: argparse.Namespace) -> int:
    from pocketsoc.library.files.findings import as_json, as_listing, as_total
    from pocketsoc.library.files.inputs import for_each, is_one_file, list_inputs
    from pocketsoc.library.files.output import harmless, write_out
    from pocketsoc.library.files.scanning import FileScanner

    colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    scanner, counts = FileScanner(args, json_keys=["text"] if args.json else []), Counter[str]()

    def scan(path: str, shown_as: str | None) -> None:
        heading = f"{harmless(shown_as)}\n" if shown_as and not args.json else ""
        with scanner.scan(path) as scanned:
            for line in as_json(scanned, shown_as) if args.json else as_listing(scanned, counts, colour=colour):
                write_out(heading + line)
                heading = ""

    status = 0
    if is_one_file(args.file):
        scan(args.file[0], None)
    else:
        inputs = list_inputs(args.file, any_suffix=bool(args.format))
        status = for_each(inputs, lambda each: scan(str(each.path), str(each.path)))
    if not args.json:
        write_out(as_total(counts))
    sys.stdout.flush()
    return status
