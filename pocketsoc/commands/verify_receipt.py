"""Check an erasure receipt against a key that you trust.

Works offline. Exits with 0 if the receipt is genuine, 1 if it is not, and 2 if a file cannot be read.
"""

import argparse
import sys


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the receipt as it was fetched; - is standard input")
    trust = parser.add_mutually_exclusive_group(required=True)
    trust.add_argument("--key", metavar="FILE", help="the public key: PEM, or the saved reply of GET /v1/receipts/keys")
    trust.add_argument("--fingerprint", metavar="SHA256", help="the public key's fingerprint, as 64 hex digits")


def run(args: argparse.Namespace) -> int:
    from pocketsoc.operator.receipt_files import describe, fingerprints_in, pinned, read_receipt
    from shared.erasure.receipt_signature import BadReceipt, verify_receipt

    trusted = fingerprints_in(args.key) if args.key is not None else [pinned(args.fingerprint)]
    try:
        receipt = verify_receipt(read_receipt(args.file), trusted)
    except BadReceipt as fault:
        print(f"NOT VALID: {fault}.", file=sys.stderr)
        return 1
    print(describe(receipt))
    return 0
