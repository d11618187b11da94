"""Run the whole journey on this machine, showing what each party holds at each step.

Exits with 1 if a promise is broken.
"""

import argparse
import signal

from pocketsoc.errors import CommandError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--text", help="your own words, instead of the sample")


def run(args: argparse.Namespace) -> int:
    from shared.core import limits

    if args.text is not None:
        if not args.text.strip():
            raise CommandError("--text is blank")
        if len(args.text) > limits.TEXT_CHARACTERS:
            raise CommandError(f"--text is over the limit of {limits.TEXT_CHARACTERS:,} characters")
        if any("\ud800" <= character <= "\udfff" for character in args.text):
            raise CommandError("--text is not valid UTF-8")
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    from pocketsoc.sandbox.demo.journey import Journey
    from pocketsoc.sandbox.launch import launch
    from pocketsoc.sandbox.visitor import Refused

    with launch() as box:
        try:
            return 0 if Journey(box, args.text).run() else 1
        except Refused as refusal:
            raise CommandError(f"the journey stopped at {refusal}") from None
