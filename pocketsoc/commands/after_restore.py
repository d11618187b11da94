"""Reconcile a restored table with the one that it replaces.

It keeps what people wrote, chose and deleted since the backup, and lets the backup supply only what was lost.
It prints counts of people, and changes nothing without --apply. docs/runbook.md has the whole procedure.
"""

import argparse
from collections import Counter
from datetime import UTC, datetime

from pocketsoc.errors import CommandError

ACCOUNT_OF = {"reflection": "app", "key": "app", "mapping": "identity"}
KINDS = ("thread", "message", "memory", "attachment", "feedback", "abstractions", "labels")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--restored", required=True, choices=("app", "identity"), help="whose table was restored")
    for account in ("app", "identity"):
        parser.add_argument(f"--{account}-profile", required=True, metavar="NAME", help="an AWS profile with a region")
    for table in ACCOUNT_OF:
        parser.add_argument(f"--{table}-table", required=True, metavar="NAME", help="the table that will be in use")
        parser.add_argument(
            f"--replaced-{table}-table", metavar="NAME", help="the one used until now; the same name if not restored"
        )
    parser.add_argument(
        "--damaged",
        nargs="+",
        default=(),
        choices=KINDS,
        metavar="KIND",
        help=f"records that the fault removed or rewrote, for which the backup is right: {', '.join(KINDS)}",
    )
    parser.add_argument("--ignore-dates", action="store_true", help="go on although the backup has the later writing")
    parser.add_argument("--apply", action="store_true", help="write the changes")


def run(args: argparse.Namespace) -> int:
    import boto3
    from botocore.exceptions import BotoCoreError, ClientError

    from pocketsoc.operator.restore.reconcile import Pair, Restore
    from pocketsoc.operator.restore.tables import WholeTable
    from shared.core.runtime import Runtime

    def now() -> datetime:
        return datetime.now(UTC)

    def pair(table: str) -> Pair:
        account, name, replaced = ACCOUNT_OF[table], vars(args)[f"{table}_table"], vars(args)[f"replaced_{table}_table"]
        runtime = Runtime({}, boto3.Session(profile_name=vars(args)[f"{account}_profile"]), now)
        if replaced in (None, name):
            return Pair(WholeTable(runtime, name), None, is_current=bool(replaced) or account != args.restored)
        if account != args.restored:
            raise CommandError(
                f"--replaced-{table}-table goes with --restored {account}; restore one account at a time"
            )
        return Pair(WholeTable(runtime, name), WholeTable(runtime, replaced), is_current=True)

    try:
        reflections, keys, mapping = map(pair, ACCOUNT_OF)
        if args.damaged and not reflections.replaced:
            raise CommandError("--damaged needs --replaced-reflection-table")
        at_the_bridge, check_dates = args.restored == "identity", not args.ignore_dates
        counts = Restore(reflections, keys, mapping, at_the_bridge, args.damaged, check_dates, now, args.apply).run()
    except (BotoCoreError, ClientError) as error:
        raise CommandError(f"{error}. It is safe to run this again.") from None
    _print(counts, applied=args.apply)
    return 0


def _print(counts: Counter[str], *, applied: bool) -> None:
    from pocketsoc.operator.restore.findings import Doubt, Mend
    from pocketsoc.operator.restore.reconcile import IN_STEP

    always = (Mend.ERASE_AGAIN, Mend.SUSPEND, Mend.CANCEL, Mend.TELL_BRIDGE, IN_STEP)
    for finding in (*Mend, *Doubt, IN_STEP):
        if counts[finding] or finding in always:
            print(f"{counts[finding]:>9,} {finding}")
    if any(counts[mend] for mend in Mend if mend is not Mend.RECOVERED):  # What is recovered is there already.
        print("Marked. The scheduled jobs do the rest." if applied else "Nothing was changed: add --apply.")
