"""Print a file with placeholders for its personal data.

Runs on this machine and sends nothing anywhere. For English text.
Detectors miss things: read the result before you share it.
"""

import argparse
import sys
from contextlib import nullcontext
from pathlib import Path

from pocketsoc.errors import CommandError
from pocketsoc.library.files.options import add_file_arguments


def configure(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="write here, and only if the whole file is read"
    )


def run(args: argparse.Namespace) -> int:
    from pocketsoc.library.files.output import harmless, whole_file, write_out
    from pocketsoc.library.files.redaction import Redactor
    from pocketsoc.library.files.scanning import scan_file

    if args.output and args.output.resolve() == Path(args.file).resolve():
        raise CommandError("--output is the file being read; redacting cannot be undone, so choose another")
    redactor = Redactor()
    on_screen = not args.output and sys.stdout.isatty()
    with scan_file(args) as (_, scanned), whole_file(args.output) if args.output else nullcontext(write_out) as write:
        for record, found in scanned:
            text = record.write([redactor.redact(f.text, spans) for f, spans in zip(record.fields, found, strict=True)])
            write(harmless(text) if on_screen else text)
    sys.stdout.flush()
    return 0
