from dataclasses import dataclass

from functions.bridge.clerk_api import ClerkApi
from functions.bridge.clerk_sessions import ClerkSessions
from functions.bridge.events import Events
from functions.bridge.mapping import Mapping
from functions.bridge.settings import CoreSettings, HttpSettings
from functions.bridge.signatures import Signatures
from functions.bridge.signing import Signer
from functions.bridge.stripe_api import StripeApi
from functions.bridge.tiers import Tiers
from shared.aws.dynamo import Table
from shared.core.runtime import Clock, Runtime


@dataclass(frozen=True)
class Core:
    """What both of the Bridge's functions work with."""

    mapping: Mapping
    events: Events
    clerk: ClerkApi
    stripe: StripeApi
    tiers: Tiers
    now: Clock


@dataclass(frozen=True)
class Dependencies:
    core: Core
    sessions: ClerkSessions
    signer: Signer
    signatures: Signatures
    return_urls: tuple[str, ...]


def wire_core(runtime: Runtime) -> Core:
    settings = CoreSettings.from_env(runtime.env)
    return Core(
        Mapping(Table(runtime, settings.identity_table), runtime.now),
        Events(runtime, settings.event_bus),
        ClerkApi(runtime.secret(settings.clerk_key_secret), settings.clerk_api_url),
        StripeApi(
            runtime.secret(settings.stripe_key_secret),
            settings.stripe_api_url,
            managed_payments=settings.stripe_managed_payments,
        ),
        Tiers(settings),
        runtime.now,
    )


def wire(runtime: Runtime) -> Dependencies:
    settings = HttpSettings.from_env(runtime.env)
    return Dependencies(
        wire_core(runtime),
        ClerkSessions(settings, runtime.now),
        Signer(runtime, settings.bridge_url, settings.signing_keys),
        Signatures(runtime.secret(settings.clerk_webhook_secret), runtime.secret(settings.stripe_webhook_secret)),
        settings.return_urls,
    )
