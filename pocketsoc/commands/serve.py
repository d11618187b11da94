"""Run the whole backend on this machine, with no keys and no AWS account.

POCKETSOC_ variables reach every function. With ANTHROPIC_API_KEY set, the real Claude answers.
"""

import argparse
import re
import signal
import sys
import time

DEFAULT_PORT = 8787


def port_number(text: str) -> int:
    if not (text.isdecimal() and int(text) < 2**16):
        raise argparse.ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)


def _origin(text: str) -> str:
    if not re.fullmatch(r"https?://[^/\s*]+/?", text):
        raise argparse.ArgumentTypeError("an origin is a scheme, host and port, such as http://localhost:3000")
    return text.rstrip("/").lower()


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=port_number, default=DEFAULT_PORT, help="0 picks a free one (default: %(default)s)"
    )
    parser.add_argument(
        "--allow-origin",
        type=_origin,
        action="append",
        default=[],
        metavar="ORIGIN",
        help="let your own page sign in and call the APIs; may be repeated",
    )


def run(args: argparse.Namespace) -> int:
    # Also where a shell has started us in the background, with Ctrl-C ignored.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    try:
        from pocketsoc.sandbox.launch import launch

        with launch(args.port) as box:
            box.door.guests = args.allow_origin
            model = "the real Claude, with your key" if box.claude.is_real else "a stand-in (no ANTHROPIC_API_KEY)"
            print(
                f"PocketSoc sandbox ready at {box.url}\n"
                "  The page is at /, the Bridge under /bridge, the app under /app, streaming under /stream.\n"
                f"  Soc's replies come from {model}.\n"
                "  All its data is gone on exit. Ctrl-C stops it.",
                flush=True,
            )
            while True:
                time.sleep(3_600)
    except KeyboardInterrupt:
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, signal.SIG_IGN)
        print("Stopped. The sandbox's data is gone.", file=sys.stderr)
        return 0
