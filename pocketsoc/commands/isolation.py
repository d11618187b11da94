"""Print who can reach what, from the synthesised templates.

Works offline, on the folder that `cdk synth` or `cdk ls` wrote. Exits with 1 if a rule of isolation is broken.
"""

import argparse
import json
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pocketsoc.operator.isolation.reach import Reach

NOTES = """\
An "admin" is any role of that account whose own policy allows everything. It can also change that account's
policies and code; a row for that is shown only if somebody else can. AWS's own services, an organisation's
policies and whatever was changed outside the templates are not shown."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", nargs="?", default="cdk.out", help="by default cdk.out")
    parser.add_argument("--json", action="store_true", help="print every row and rule as JSON")


def run(args: argparse.Namespace) -> int:
    from pocketsoc.operator.isolation.deployment import Deployment
    from pocketsoc.operator.isolation.evaluation import decide
    from pocketsoc.operator.isolation.policies import Policies
    from pocketsoc.operator.isolation.reach import survey
    from pocketsoc.operator.isolation.rules import breaches

    policies = Policies(Deployment.read(Path(args.folder)))
    table = survey(policies, decide)
    broken = breaches(policies, table)
    if args.json:
        rules = [{"rule": rule, "holds": not found, "breaches": found} for rule, found in broken.items()]
        print(json.dumps({"reach": [_as_json(row) for row in table], "rules": rules}, indent=2))
    else:
        _print_table(table)
        print(f"{NOTES}\n")
        for rule, found in broken.items():
            print("\n          ".join([f"{'BROKEN' if found else 'holds':8}{rule}", *found]))
    return int(any(broken.values()))


def _as_json(row: "Reach") -> dict[str, object]:
    who = [principal.name for principal in row.who]
    return {"side": row.side, "account": row.resource.account, "resource": row.label, "verb": row.verb, "who": who}


def _print_table(table: list["Reach"]) -> None:
    for side, account in dict.fromkeys((row.side, row.resource.account) for row in table):
        print(f"{side.upper()} ACCOUNT {account}")
        above = ""
        for row in (row for row in table if row.side == side and _worth_showing(row)):
            who = sorted(row.who, key=lambda principal: (principal.outsider, principal.name))
            names = ", ".join(principal.name for principal in who) or "nobody"
            start = f"  {row.label if row.label != above else '':30} {row.verb:29} "
            print(textwrap.TextWrapper(120, start, " " * len(start), break_on_hyphens=False).fill(names))
            above = row.label
        print()


def _worth_showing(row: "Reach") -> bool:
    from pocketsoc.operator.isolation.reach import CONTROL

    dull = row.verb in (CONTROL, "assume")
    return not dull or any(not who.outsider or who.side != row.side for who in row.who)
