"""The arguments of every command that scans a file."""

import argparse


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="+",
        metavar="FILE",
        help="text, Markdown, JSON, JSON Lines, CSV or HTML; a folder; - for standard input",
    )
    parser.add_argument(
        "--format",
        choices=["text", "json", "jsonl", "csv", "html"],
        help="default: by the file's name, then its content",
    )
    parser.add_argument("--encoding", help="default: what the file marks, then UTF-8, then Windows-1252")
    parser.add_argument(
        "--field",
        action="append",
        default=[],
        metavar="NAME",
        help="read only this JSON key or CSV column; may be repeated",
    )
