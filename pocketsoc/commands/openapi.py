"""Print the OpenAPI document of the Bridge or the app."""

import argparse
import json


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("api", choices=["bridge", "app"])


def run(args: argparse.Namespace) -> int:
    from pocketsoc.operator.openapi import document

    print(json.dumps(document(args.api), indent=1))
    return 0
