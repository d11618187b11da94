"""What must hold before anything is made. Each check only reads, and raises a `Fault` or passes."""

import math
import os
import subprocess
from collections.abc import Callable, Mapping
from urllib.parse import urlsplit

from botocore.exceptions import BotoCoreError, ClientError

from infra.names import ANALYTICS_STACK, SALT_TABLE
from infra.settings import DeploySettings
from infra.workers import FEWEST_WORKERS, background_concurrency, queues_of
from pocketsoc.operator.deploy.accounts import Account
from pocketsoc.operator.doctor.checklist import Checklist, say
from pocketsoc.operator.doctor.endpoint import Fault

BACKGROUND_PERCENT = 60
"""Of the app account's Lambda concurrency. The rest is for people's requests."""
LOW_CONCURRENCY = 100
ASK_FOR_MORE = 'ask AWS to raise the Lambda quota "Concurrent executions" in Service Quotas'


def count_faults(settings: DeploySettings, identity: Account, app: Account, stacks: Mapping[str, Account]) -> int:
    checklist = Checklist()

    def check(title: str, run: Callable[..., object], *arguments: object) -> bool:
        return checklist.check(title, _explaining_aws_errors, run, *arguments)

    check("The example's values have been replaced", _no_placeholders, settings)
    if settings.analytics.enabled:
        check("Docker is running, to build the analytics images", _docker)
    signed_in = [
        check(f"The profile {account.profile} is in the {account.side} account, {account.id}", _signed_in, account)
        for account in (identity, app)
    ]
    if not all(signed_in):
        checklist.skip("The accounts' other checks", "that fault")
        return checklist.faults
    if identity.id == app.id:
        say("note", "Both sides are in one account, so its administrators can join a name to a journal.")
    else:
        check("The two accounts differ, and neither lets the other deploy into it", _no_trust, identity, app)
    check("Background work leaves room for people's requests", _concurrency, settings, app)
    check("No stack is busy or stuck", _stacks_are_ready, stacks)
    if not settings.analytics.enabled:
        check("Analytics is off, and has never been on", _never_had_analytics, app)
    for account, side in ((identity, settings.identity), (app, settings.app)):
        if not checklist.faults and (limit := account.concurrency()) < LOW_CONCURRENCY:
            say("note", f"The {account.side} account may run {limit} functions at once. Before launch, {ASK_FOR_MORE}.")
        if not side.alarm_emails:
            say("note", f"`{account.side}.alarm_emails` is empty, so nobody is told of that account's alarms.")
    return checklist.faults


def _explaining_aws_errors(run: Callable[..., object], *arguments: object) -> None:
    try:
        run(*arguments)
    except (BotoCoreError, ClientError) as error:
        raise Fault(str(error), "Check the network, and that both profiles are administrators'.") from None


def _no_placeholders(settings: DeploySettings) -> None:
    urls = {"clerk.issuer": [settings.clerk.issuer], "origins": list(settings.origins)}
    left = [name for name, each in urls.items() if any(_is_example(url) for url in each)]
    left += ["stripe.prices"] if {"price_plus", "price_pro"} & settings.stripe.prices.keys() else []
    if left:
        fix = "Put in your own. To sell nothing for now, remove `stripe.prices`."
        raise Fault(f"These are still the example's: {', '.join(left)}.", fix)


def _is_example(url: str) -> bool:
    return f".{urlsplit(url).hostname}".endswith(".example.com")


def _docker() -> None:
    docker = os.environ.get("CDK_DOCKER", "docker")
    try:
        subprocess.run([docker, "info"], capture_output=True, timeout=60, check=True)
    except (OSError, subprocess.SubprocessError):
        fix = "Install or start Docker. The core alone, with `analytics.enabled = false`, needs none."
        raise Fault(f"`{docker} info` failed.", fix) from None


def _signed_in(account: Account) -> None:
    try:
        actual = account.signed_in_to()
    except (BotoCoreError, ClientError) as error:
        fix = f"Run `aws configure` or `aws sso login` for it, or name another with --{account.side}-profile."
        raise Fault(str(error), fix) from None
    if actual != account.id:
        fix = f"Correct `{account.side}.account`, or name another profile with --{account.side}-profile."
        raise Fault(f"It is in the account {actual}.", fix)


def _no_trust(identity: Account, app: Account) -> None:
    for account, other in ((identity, app), (app, identity)):
        if other.id in account.trusted_accounts():
            where = f"aws://{account.id}/{account.region} --profile {account.profile}"
            cause = f"The {account.side} account was bootstrapped to trust the {other.side} account."
            raise Fault(cause, f"Run `cdk bootstrap {where} --untrust {other.id}`.")


def _concurrency(settings: DeploySettings, app: Account) -> None:
    limit, wanted = app.concurrency(), background_concurrency(settings)
    if (excess := wanted - limit * BACKGROUND_PERCENT // 100) <= 0:
        return
    workers = settings.app.workers - math.ceil(excess / len(queues_of(settings)))
    needed = math.ceil(wanted * 100 / BACKGROUND_PERCENT)
    lower = f"Set `app.workers = {workers}`, or" if workers >= FEWEST_WORKERS else "First"
    cause = f"It could take {wanted} of the {limit} functions that the app account may run at once."
    raise Fault(cause, f"{lower} {ASK_FOR_MORE} to {needed} or more.")


def _stacks_are_ready(stacks: Mapping[str, Account]) -> None:
    for name, account in stacks.items():
        status = account.stack_status(name) or ""
        if status.endswith("_IN_PROGRESS"):
            raise Fault(f"{name} is in {status}.", "Wait until CloudFormation has finished.")
        if status == "UPDATE_ROLLBACK_FAILED":
            raise Fault(f"{name} is in {status}.", f"Run `cdk rollback {name} --profile {account.profile}`.")
        if status.startswith(("ROLLBACK_", "DELETE_")):
            fix = "Delete the stack and the tables, buckets and keys that it retained, since their names are taken."
            raise Fault(f"{name} is in {status}, from which it cannot be updated.", fix)


def _never_had_analytics(app: Account) -> None:
    if app.stack_status(ANALYTICS_STACK) or app.has_table(SALT_TABLE):
        cause = "This account has analytics. With it off, erasure would not reach the rows that were exported."
        raise Fault(cause, "Remove `enabled = false` from [analytics].")
