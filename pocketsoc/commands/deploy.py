"""Deploy to AWS, from two empty accounts to the first sign-in.

Checks the accounts, shows the plan and its cost, and runs the CDK command line for each stack in order. It then asks
for the secrets and ends with the checks of `doctor`. Run it again after a failure, or to update. It needs a clone of
the repository. Exits with 0 when all is done, 1 if a check fails or something is left to do, and 2 if a step fails.
"""

import argparse
import shutil
from pathlib import Path

from pocketsoc.errors import CommandError

CLONE = Path(__file__).parents[2]


def configure(parser: argparse.ArgumentParser) -> None:
    for side in ("identity", "app"):
        about = f"the AWS profile of an administrator of the {side} account; by default {side}"
        parser.add_argument(f"--{side}-profile", metavar="NAME", default=side, help=about)
    parser.add_argument("--settings", metavar="FILE", help="by default deploy.toml in the clone")
    parser.add_argument("--dry-run", action="store_true", help="check, and show what would be done")
    parser.add_argument("--yes", action="store_true", help="go ahead without asking, except about Object Lock")
    parser.add_argument("--accept-object-lock", action="store_true", help="agree to the corpus's compliance lock")
    parser.add_argument(
        "--replace-secret", metavar="NAME", action="append", default=[], help="ask for this secret though it is filled"
    )
    parser.add_argument("--output", metavar="FOLDER", help="for the templates; by default cdk.out in the clone")
    parser.add_argument("--cdk", metavar="PROGRAM", help="another CDK command line than the clone's")


def run(args: argparse.Namespace) -> int:
    if not (CLONE / "infra" / "stacks").is_dir():
        raise CommandError("the stacks are not part of the installed package. In a clone, run `make deploy`")
    try:
        from botocore.exceptions import BotoCoreError, ClientError

        from pocketsoc.operator.deploy.cdk import Cdk
        from pocketsoc.operator.deploy.deployer import Deployer, Options
    except ModuleNotFoundError as error:
        raise CommandError(f"{error.name} is missing. `make deploy` installs it and runs this") from None

    options = Options(
        settings_file=Path(args.settings or CLONE / "deploy.toml"),
        identity_profile=args.identity_profile,
        app_profile=args.app_profile,
        dry_run=args.dry_run,
        yes=args.yes,
        accept_object_lock=args.accept_object_lock,
        replace_secrets=args.replace_secret,
    )
    program = args.cdk and str(Path(shutil.which(args.cdk) or args.cdk).absolute())
    cdk = Cdk(options.settings_file, Path(args.output or CLONE / "cdk.out"), program, dry_run=args.dry_run)
    try:
        return 0 if Deployer(options, cdk).run() else 1
    except (BotoCoreError, ClientError) as error:
        raise CommandError(f"{error}. It is safe to run this again") from None
