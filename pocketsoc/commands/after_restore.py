"""Make sure that a restored backup revives nobody.

Compares each person's state at the Bridge and in the app account, and marks what the scheduled jobs must do again.
It changes nothing without --apply. docs/erasure.md has the whole procedure.
"""

import argparse
from datetime import UTC, datetime

from pocketsoc.errors import CommandError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--restored", required=True, choices=("app", "identity"), help="whose table was restored")
    for account in ("app", "identity"):
        parser.add_argument(f"--{account}-profile", required=True, metavar="NAME", help="an AWS profile with a region")
    for table in ("reflection", "key", "mapping"):
        parser.add_argument(f"--{table}-table", required=True, metavar="NAME", help="the table that will be in use")
    parser.add_argument("--apply", action="store_true", help="write the changes")


def run(args: argparse.Namespace) -> int:
    import boto3
    from botocore.exceptions import BotoCoreError, ClientError

    from pocketsoc.operator.restore import Mend, Restore, slots
    from shared.aws.dynamo import Table
    from shared.core.runtime import Runtime

    try:
        app = Runtime({}, boto3.Session(profile_name=args.app_profile), lambda: datetime.now(UTC))
        tables = Table(app, args.reflection_table), Table(app, args.key_table)
        people = slots(boto3.Session(profile_name=args.identity_profile), args.mapping_table)
        counts = Restore(*tables, app.now, bridge_is_current=args.restored == "app").mend(people, apply=args.apply)
    except (BotoCoreError, ClientError) as error:
        raise CommandError(f"{error}. It is safe to run this again.") from None
    if not counts:
        raise CommandError(f"{args.mapping_table} holds nobody; is it the Bridge's mapping table?")
    for mend in Mend:
        print(f"{counts[mend]:>9,} {mend}")
    if counts.total() > counts[Mend.NOTHING]:
        print("Marked. The scheduled jobs do the rest." if args.apply else "Nothing was changed: add --apply.")
    return 0
