"""Decrypt, check and unpack an export.

Runs on this machine and sends nothing anywhere. Give all the parts of a large export, in any order.
The passphrase of an encrypted one is asked for, or read from --passphrase-file or from a pipe.
"""

import argparse
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="the export, or each of its parts")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FOLDER", help="a new or empty folder (default: named after the file)"
    )
    parser.add_argument("--passphrase-file", metavar="FILE", help="a file whose one line is the passphrase")


def run(args: argparse.Namespace) -> int:
    from pocketsoc.operator.exports.unlocking import Decrypter
    from pocketsoc.operator.exports.unpacking import unpack

    first = args.files[0]
    folder = args.output or Path(first.stem if first.suffix else f"{first.name}-opened")
    parts = unpack(args.files, folder, Decrypter(args.passphrase_file))
    records, files = sum(part.records for part in parts), sum(part.files for part in parts)
    print(f"Unpacked into {folder} (records: {records:,}, files: {files:,}). README.md there explains them.")
    if unreadable := sum(part.unreadable for part in parts):
        print(f"The service could not open {unreadable:,} more; the manifest names them under `unreadable`.")
    return 0
