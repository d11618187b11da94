"""Copy files with placeholders for their personal data.

Runs on this machine and sends nothing anywhere. For English text.
Detectors miss things: read the result before you share it.
"""

import argparse
import sys
from pathlib import Path

from pocketsoc.errors import CommandError
from pocketsoc.library.files.options import add_file_arguments


def configure(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="PATH", help="write this file, or into this folder, instead of printing"
    )


def run(args: argparse.Namespace) -> int:
    from pocketsoc.library.files.folder_redaction import redact_into, redacted_path
    from pocketsoc.library.files.inputs import Input, for_each, is_one_file, list_inputs
    from pocketsoc.library.files.output import harmless, write_out
    from pocketsoc.library.files.redaction import Redactor, print_redacted, write_redacted
    from pocketsoc.library.files.scanning import FileScanner

    scanner, redactor, status = FileScanner(args), Redactor(), 0

    def print_with_name(each: Input) -> None:
        with scanner.scan(str(each.path)) as scanned:
            text = "".join(redactor.redact_file(scanned))
        name = redacted_path(each.relative, scanner, redactor)
        write_out(harmless(f"==> {name} <==\n{text}\n"))

    if is_one_file(args.file) and not (args.output and args.output.is_dir()):
        if args.output and args.output.resolve() == Path(args.file[0]).resolve():
            raise CommandError("--output is the file being read; redacting cannot be undone, so choose another")
        with scanner.scan(args.file[0]) as scanned:
            if args.output:
                write_redacted(scanned, redactor, args.output)
            else:
                print_redacted(scanned, redactor)
    else:
        inputs = list_inputs(args.file, args.output, any_suffix=bool(args.format))
        status = redact_into(args.output, inputs, scanner) if args.output else for_each(inputs, print_with_name)
    sys.stdout.flush()
    return status
