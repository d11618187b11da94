"""Fills the secrets that the stacks made empty. A value goes from the keyboard to Secrets Manager, and nowhere else."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from infra.names import named
from infra.settings import DeploySettings
from pocketsoc.operator.deploy.accounts import Account
from pocketsoc.operator.deploy.questions import hidden_answer, is_interactive

WEBHOOK_SECRETS = r"whsec_[\w+/=-]+(, ?whsec_[\w+/=-]+)*"
STRIPE_EVENTS = (
    "checkout.session.completed, customer.deleted, and customer.subscription.created, .updated, .deleted, .paused "
    "and .resumed"
)


@dataclass(frozen=True)
class Secret:
    account: Account
    name: str
    pattern: str
    shape: str
    """The pattern in words."""
    source: str


def needed_secrets(settings: DeploySettings, identity: Account, app: Account) -> list[Secret]:
    def api_key(account: Account, name: str, prefixes: list[str], source: str) -> Secret:
        pattern = f"({'|'.join(prefixes)})[\\w-]+"
        return Secret(account, named(name), pattern, f"begins with {' or '.join(prefixes)}", source)

    def webhook(sender: str, events: str) -> Secret:
        url = f"{settings.bridge_url}/webhooks/{sender}"
        source = f"In {sender.title()}'s dashboard, add the webhook {url} for {events}. Copy its signing secret."
        return Secret(identity, named(f"{sender}-webhook-secrets"), WEBHOOK_SECRETS, "begins with whsec_", source)

    secrets = [
        api_key(identity, "clerk-secret-key", ["sk_"], "Clerk's secret key, under API keys in its dashboard."),
        webhook("clerk", "user.deleted only"),
    ]
    if settings.stripe.prices:
        access = "Customers, Checkout Sessions, Customer portal, Subscriptions and Invoices"
        source = f"A restricted key from Stripe's dashboard, with write access to {access}."
        secrets += [api_key(identity, "stripe-api-key", ["rk_", "sk_"], source), webhook("stripe", STRIPE_EVENTS)]
    if settings.models.provider == "anthropic":
        secrets.append(api_key(app, "anthropic-api-key", ["sk-ant-"], "An API key from Anthropic's console."))
    if settings.convex.url:
        source = "The value of POCKETSOC_GATEWAY_SECRET in Convex. `openssl rand -hex 32` makes one."
        secrets.append(Secret(app, named("convex-gateway"), r"[!-+\--~]{32,}", "has 32 characters or more", source))
    return secrets


def fill(secrets: list[Secret], replace: Collection[str]) -> list[str]:
    """Asks for each that is empty or is to be replaced. Returns the names of those that were not given."""
    left = []
    for secret in secrets:
        if secret.name not in replace and secret.account.secret_is_filled(secret.name):
            print(f"{secret.name} is filled.")
        elif value := _ask(secret):
            secret.account.put_secret(secret.name, value)
            print("Stored.")
        else:
            left.append(secret.name)
    return left


def _ask(secret: Secret) -> str:
    print(f"\n{secret.name}: {secret.source}")
    if not is_interactive():
        print("There is no terminal to ask on.")
    while value := hidden_answer("Paste it (it is not shown), or press Enter to leave it for later:"):
        if re.fullmatch(secret.pattern, value, re.ASCII):
            break
        print(f"That is not it: the value {secret.shape}, and has no spaces.")
    return value
