"""The Bridge's settings. docs/settings.md explains each."""

import re
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, PositiveInt

from functions.bridge.slot import FREE_TIER
from shared.core.settings import CommaSeparated, Settings

PRICE_AND_TIER = re.compile(r"([\w-]+)\s*=\s*([a-z0-9_-]{1,64})")
LOOPBACK = ("127.0.0.1", "localhost", "::1")


def _secure(url: str) -> str:
    parts = urlsplit(url)
    if not parts.hostname or parts.scheme not in (("https", "http") if parts.hostname in LOOPBACK else ("https",)):
        raise ValueError("it must be an https:// URL")
    return url


def _base_url(url: str) -> str:
    return _secure(url.strip().rstrip("/"))


def _not_aliases(keys: tuple[str, ...]) -> tuple[str, ...]:
    if any("alias/" in key for key in keys):
        raise ValueError("give key ARNs, since an alias could change the key under a published key id")
    return keys


def _price_list(entries: tuple[str, ...]) -> tuple[str, ...]:
    matches = [PRICE_AND_TIER.fullmatch(entry) for entry in entries]
    pairs = {match[1]: match[2] for match in matches if match and match[2] != FREE_TIER}
    if len(pairs) != len(entries):
        raise ValueError(f"write each price once, as price_id=tier, with a lower-case tier other than {FREE_TIER}")
    return tuple(f"{price}={tier}" for price, tier in pairs.items())


BaseUrl = Annotated[str, AfterValidator(_base_url)]


class CoreSettings(Settings):
    """What both of the Bridge's functions need."""

    identity_table: str
    event_bus: str
    clerk_key_secret: str
    clerk_api_url: BaseUrl = "https://api.clerk.com/v1"
    stripe_key_secret: str
    stripe_api_url: BaseUrl = "https://api.stripe.com"
    stripe_prices: Annotated[CommaSeparated, AfterValidator(_price_list)] = ()
    past_due_keeps_tier: bool = True
    stripe_managed_payments: bool = False


class HttpSettings(Settings):
    bridge_url: BaseUrl
    signing_keys: Annotated[CommaSeparated, Field(min_length=1), AfterValidator(_not_aliases)]
    clerk_issuer: BaseUrl
    clerk_authorized_parties: Annotated[CommaSeparated, Field(min_length=1)]
    clerk_require_azp: bool = True
    recent_verification_minutes: PositiveInt = 10
    clerk_webhook_secret: str
    stripe_webhook_secret: str
    return_urls: Annotated[CommaSeparated, AfterValidator(lambda urls: tuple(map(_secure, urls)))] = ()
