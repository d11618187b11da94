"""Ask a question about one month and get a differentially private answer.

A new question spends privacy budget, for good; the same one again is free. With no question, this lists them.
"""

import argparse
import json
from typing import Any

from pocketsoc.operator.function_client import Connection, add_target_arguments
from pocketsoc.operator.release_arguments import add_terms_arguments, price_of

FUNCTION = "releases"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("question", nargs="?", metavar="QUESTION")
    parser.add_argument(
        "--budget", choices=("analytics", "research", "training"), help="who pays; research sees tier D alone"
    )
    add_terms_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the answer as JSON")
    add_target_arguments(parser, FUNCTION)


def run(args: argparse.Namespace) -> int:
    connection = Connection(args, FUNCTION)
    if args.question:
        terms = {"month": args.month, "epsilon": args.epsilon, "budget": args.budget}
        answer, show = connection.call("ask", question=args.question, **terms), _show_answer
    else:
        answer, show = connection.call("questions"), _show_questions
    if args.json:
        print(json.dumps(answer))
    else:
        show(answer)
    return 0


def _show_questions(answer: Any) -> None:
    for question in answer["items"]:
        print(f"{question['name']:<24}{question['about']} ({' or '.join(question['budgets'])})")
    left = ", ".join(f"{each['budget']} {each['left']}" for each in answer["balances"])
    print(f"\nEpsilon left this year: {left}")


def _show_answer(answer: Any) -> None:
    for cell in answer["release"]["cells"]:
        value = "too few people" if cell["value"] is None else f"{cell['value']:,.2f}".removesuffix(".00")
        margin = "" if cell["margin"] is None else f" ± {cell['margin']:,.0f}"
        print(f"{cell['key']:<24}{value:>14}{margin}")
    print(f"\n{price_of(answer)}\nParquet: {answer['file']}")
