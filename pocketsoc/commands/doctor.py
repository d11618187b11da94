"""Check a live deployment by its URLs, and name each fault and its fix.

With a Clerk session token, from POCKETSOC_CLERK_TOKEN or standard input, it also signs in and has one fixed sentence
scanned. It stores no text, but a user's first sign-in makes their empty account. Each run adds two refusals to the
count of the alarm webhooks-failing. Exits with 0 if nothing is wrong, 1 if something is, and 2 for a bad argument.
"""

import argparse
import os
import sys

from pocketsoc.errors import CommandError

TOKEN_VARIABLE = "POCKETSOC_CLERK_TOKEN"
LONGEST_INPUT = 65_536


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--bridge-url", metavar="URL", required=True, help="the output BridgeUrl of PocketSocIdentity")
    parser.add_argument("--app-url", metavar="URL", required=True, help="the output AppUrl of PocketSocApp")
    parser.add_argument("--stream-url", metavar="URL", help="the output StreamUrl of PocketSocApp")
    parser.add_argument("--clerk-issuer", metavar="URL", help="Clerk's Frontend API URL")
    parser.add_argument("--origin", action="append", default=[], help="your app's origin, for CORS; can be repeated")
    parser.add_argument("--no-stripe", action="store_true", help="leave out Stripe's webhook, if you sell nothing")
    parser.add_argument("--token-stdin", action="store_true", help="read a Clerk session token from standard input")


def run(args: argparse.Namespace) -> int:
    from pocketsoc.operator.doctor.endpoint import Site, base_url, origin_of
    from pocketsoc.operator.doctor.run_checks import Examination

    issuer = args.clerk_issuer
    examination = Examination(
        bridge=Site("--bridge-url", args.bridge_url, "the output BridgeUrl of PocketSocIdentity"),
        app=Site("--app-url", args.app_url, "the output AppUrl of PocketSocApp"),
        clerk=None if issuer is None else Site("--clerk-issuer", issuer, "Clerk's Frontend API URL"),
        origins=[origin_of(base_url("--origin", origin)) for origin in args.origin],
        clerk_token=_clerk_token(from_stdin=args.token_stdin),
        stream=args.stream_url and Site("--stream-url", args.stream_url, "the output StreamUrl of PocketSocApp"),
        uses_stripe=not args.no_stripe,
    )
    examination.run()
    print(f"\nFaults found: {examination.faults}")
    return int(examination.faults > 0)


def _clerk_token(*, from_stdin: bool) -> str | None:
    """Never an argument, which other users and the shell's history would see."""
    from pocketsoc.operator.doctor.tokens import claims_of

    if from_stdin:
        # A token is ASCII, so this also reads what PowerShell saves: UTF-16, or UTF-8 with a mark.
        given = sys.stdin.buffer.read(LONGEST_INPUT).decode("ascii", "ignore").replace("\0", "")
    elif not (given := os.environ.get(TOKEN_VARIABLE, "")):
        return None
    token = given.strip().strip("\"'").removeprefix("Bearer ")
    if claims_of(token) is None:
        source = "standard input" if from_stdin else TOKEN_VARIABLE
        raise CommandError(f"{source} holds no session token. Give what Clerk's getToken() returns, not a secret key")
    return token
