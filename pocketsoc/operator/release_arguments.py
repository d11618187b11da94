"""The month and the price of a noisy release."""

import argparse
from typing import Any


def add_terms_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--month", metavar="YYYY-MM", help="default: the last month whose rows are all in")
    parser.add_argument(
        "--epsilon", metavar="E", help="the price, from 0.001; more is more exact (default: set for each budget)"
    )


def price_of(answer: Any) -> str:
    release, balance = answer["release"], answer["balance"]
    month = release["month"][:7] + (" so far" if release["partial"] else "")
    paid = "the stored answer, at no charge" if answer["repeated"] else f"charged epsilon {release['epsilon']}"
    return f"{month}: {paid}. The {balance['budget']} budget has {balance['left']} left this year."
