"""The deployment, step by step. It keeps no state: each step looks at the accounts, so a second run carries on."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from infra import names
from pocketsoc.errors import CommandError
from pocketsoc.operator.deploy import questions
from pocketsoc.operator.deploy.accounts import Account
from pocketsoc.operator.deploy.cdk import Cdk
from pocketsoc.operator.deploy.checks import count_faults
from pocketsoc.operator.deploy.idle_cost import idle_cost
from pocketsoc.operator.deploy.secrets import fill, needed_secrets
from pocketsoc.operator.deploy.settings_file import read_settings, write_bridge_url
from pocketsoc.operator.doctor.endpoint import Site
from pocketsoc.operator.doctor.run_checks import Examination
from pocketsoc.operator.doctor.tokens import claims_of
from pocketsoc.operator.isolation.deployment import Deployment

OLDEST_BOOTSTRAP = 8
"""The version that the templates require."""
LOCK_WARNING = """\
The training corpus's bucket gets Object Lock in compliance mode for {days} days. Until an object is that old, nobody
can delete it or its bucket: not you, not the root user, not AWS Support. That is right for a real corpus, whose
objects are encrypted and are erased by destroying their keys. For a trial, set `corpus.lock_mode = "governance"`."""


@dataclass(frozen=True)
class Options:
    settings_file: Path
    identity_profile: str
    app_profile: str
    dry_run: bool
    yes: bool
    accept_object_lock: bool
    replace_secrets: Collection[str]


class Deployer:
    def __init__(self, options: Options, cdk: Cdk) -> None:
        self._options, self._cdk = options, cdk
        settings = self._settings = read_settings(options.settings_file)
        self._identity = Account("identity", options.identity_profile, settings.identity.account, settings.region)
        self._app = Account("app", options.app_profile, settings.app.account, settings.region)
        analytics = [names.ANALYTICS_STACK] if settings.analytics.enabled else []
        order = [names.DATA_STACK, names.IDENTITY_STACK, names.APP_STACK, *analytics, names.MONITORING_STACK]
        self._stacks = {name: self._identity if name == names.IDENTITY_STACK else self._app for name in order}
        known = [secret.name for secret in needed_secrets(settings, self._identity, self._app)]
        if not set(options.replace_secrets) <= set(known):  # Not repeated, in case it is the value itself.
            raise CommandError(f"--replace-secret takes the name of a secret: {', '.join(known)}")

    def run(self) -> bool:
        """Whether nothing is left to do."""
        _heading("Checks")
        if faults := count_faults(self._settings, self._identity, self._app, self._stacks):
            print(f"\nFaults found: {faults}. Nothing was changed.")
            return False
        _heading("Templates")
        deployment = self._cdk.synthesise()
        _heading("Plan")
        self._show_plan(deployment)
        if not self._agreed(deployment):
            print("Nothing was changed.")
            return False
        _heading("Stacks")
        self._bootstrap()
        self._deploy_stacks()
        _heading("Secrets")
        secrets = needed_secrets(self._settings, self._identity, self._app)
        if self._options.dry_run:
            for secret in secrets:
                if secret.name in self._options.replace_secrets or not secret.account.secret_is_filled(secret.name):
                    print(f"Would ask for {secret.name}.")
            print("\nThat was a dry run. Nothing was changed.")
            return True
        left = fill(secrets, self._options.replace_secrets)
        return self._finish(left)

    def _show_plan(self, deployment: Deployment) -> None:
        if unknown := deployment.templates.keys() - self._stacks.keys():
            raise CommandError(f"this command does not know when to deploy {', '.join(sorted(unknown))}")
        for name, account in self._stacks.items():
            verb = "Update" if account.stack_status(name) else "Create"
            print(f"{verb} {name} in the {account.side} account, {account.id}, in {account.region}.")
        costs = idle_cost(deployment)
        print(f"\nWith no users, this costs about ${sum(costs.values()):.2f} a month at us-east-1's prices:")
        for item, dollars in costs.items():
            print(f"{dollars:9.2f}  {item}")

    def _agreed(self, deployment: Deployment) -> bool:
        options = self._options
        if self._makes_a_compliance_lock(deployment):
            print(f"\n{LOCK_WARNING.format(days=self._settings.corpus.lock_days)}")
            if not (
                options.dry_run or options.accept_object_lock or questions.answer('Type "lock" to agree:') == "lock"
            ):
                print("The lock was not agreed to. Without a terminal, pass --accept-object-lock.")
                return False
        if options.dry_run or options.yes:
            return True
        if not questions.is_interactive():
            print("\nThere is no terminal to ask on. Pass --yes to go ahead.")
        return questions.answer("\nGo ahead? [y/N]") in ("y", "yes")

    def _makes_a_compliance_lock(self, deployment: Deployment) -> bool:
        """Also if it turns a governance lock into one, or makes one longer."""
        corpus = self._settings.corpus
        if not self._settings.analytics.enabled or corpus.lock_mode != "compliance":
            return False
        mode, days = self._app.object_lock(deployment.one("S3::Bucket", "corpus").full_name) or ("", 0)
        return mode != "compliance" or days < corpus.lock_days

    def _bootstrap(self) -> None:
        for account in {each.id: each for each in (self._identity, self._app)}.values():
            if account.bootstrap_version() < OLDEST_BOOTSTRAP:
                self._cdk.bootstrap(account)

    def _deploy_stacks(self) -> None:
        adds_storage = self._settings.analytics.enabled and not self._app.has_table(names.SALT_TABLE)
        for name, account in self._stacks.items():
            status = account.stack_status(name)
            # A rollback would retain the new tables and buckets, whose names would then be in the next attempt's way.
            new = status in (None, "CREATE_FAILED")
            rollback = not (new or status == "UPDATE_FAILED" or (adds_storage and name == names.DATA_STACK))
            self._cdk.deploy(name, account, rollback=rollback, ask=not (new or self._options.yes))
            if name == names.IDENTITY_STACK:
                self._carry_bridge_url()

    def _carry_bridge_url(self) -> None:
        """The app account trusts this URL as the issuer of tokens, and no CloudFormation reference may cross to it."""
        url, file = self._identity.outputs(names.IDENTITY_STACK).get("BridgeUrl"), self._options.settings_file
        if self._settings.identity.domain or url == self._settings.bridge_url:
            return
        if self._options.dry_run:
            print(f"Would write the Bridge's URL into {file}, and synthesise again.")
            return
        if url is None:
            raise CommandError(f"{names.IDENTITY_STACK} has no output BridgeUrl; see its events in CloudFormation")
        write_bridge_url(file, url)
        print(f"Wrote the Bridge's URL, {url}, into {file}.")
        self._settings = read_settings(file)
        self._cdk.synthesise()

    def _finish(self, secrets_left: list[str]) -> bool:
        outputs = self._identity.outputs(names.IDENTITY_STACK) | self._app.outputs(names.APP_STACK)
        for name in ("Bridge", "App"):
            if target := outputs.get(f"{name}DnsTarget"):
                print(f"\nThe DNS record of {outputs[f'{name}Url']} must point at {target}.")
        _heading("Doctor")
        faults = self._examine(outputs)
        _heading("Your app's settings")
        for name, url in outputs.items():
            if name.endswith("Url"):
                print(f"{name:11}{url.rstrip('/')}")
        if self._settings.identity.alarm_emails or self._settings.app.alarm_emails:
            print("\nAlarms reach an address only once it has confirmed the email from AWS.")
        if secrets_left:
            print(f"\nNot given: {', '.join(secrets_left)}. Run this again to be asked for them.")
        if faults:
            print(f"\nFaults found: {faults}. Mend them and run this again.")
        return not (secrets_left or faults)

    def _examine(self, outputs: dict[str, str]) -> int:
        settings = self._settings
        if settings.paused:
            print("The deployment is paused, so there is nothing to examine.")
            return 0
        stream = Site("StreamUrl", outputs["StreamUrl"], f"an output of {names.APP_STACK}")
        examination = Examination(
            bridge=Site("BridgeUrl", outputs["BridgeUrl"], f"an output of {names.IDENTITY_STACK}"),
            app=Site("AppUrl", outputs["AppUrl"], f"an output of {names.APP_STACK}"),
            clerk=Site("clerk.issuer", settings.clerk.issuer, "Clerk's Frontend API URL"),
            origins=settings.origins,
            clerk_token=_clerk_token(),
            stream=None if settings.streaming.reserved_concurrency == 0 else stream,
            uses_stripe=bool(settings.stripe.prices),
        )
        examination.run()
        return examination.faults


def _clerk_token() -> str | None:
    if questions.is_interactive():
        print("To sign in now, run `await Clerk.session.getToken()` in your app's console. The token lasts a minute.")
    while (token := questions.hidden_answer("Paste it (it is not shown), or press Enter:")) and not claims_of(token):
        print("That is not a session token.")
    return token or None


def _heading(title: str) -> None:
    print(f"\n== {title}", flush=True)
