"""Which tier a customer's subscriptions pay for."""

from collections.abc import Iterable
from dataclasses import dataclass

from functions.bridge.settings import CoreSettings
from functions.bridge.slot import FREE_TIER
from shared.core.errors import Problem
from shared.core.log import log

IN_GOOD_STANDING = ("active", "trialing")
STILL_BILLED = (*IN_GOOD_STANDING, "past_due", "unpaid", "paused")
"""Each can still lead to a charge: a paused subscription's open invoice stays collectible."""
KNOWN_STATUSES = (*STILL_BILLED, "incomplete", "incomplete_expired", "canceled")


@dataclass(frozen=True, repr=False)
class Subscription:
    id: str
    status: str
    prices: tuple[str, ...]
    collection_paused: bool
    paused_by_hold: bool


class Tiers:
    def __init__(self, settings: CoreSettings) -> None:
        self._by_price = dict(entry.split("=") for entry in settings.stripe_prices)
        self._lowest_first = [FREE_TIER, *dict.fromkeys(self._by_price.values())]
        self._paid_statuses = (*IN_GOOD_STANDING, "past_due") if settings.past_due_keeps_tier else IN_GOOD_STANDING

    def price_of(self, tier: str | None) -> str:
        """The first price listed for the tier, or the first of all."""
        for price, sold in self._by_price.items():
            if tier in (sold, None):
                return price
        raise Problem(422, "unknown_tier", f"The tiers on sale are: {', '.join(self._lowest_first[1:]) or 'none'}.")

    def paid_for(self, subscriptions: Iterable[Subscription]) -> str:
        return max(map(self._tier_of, subscriptions), key=self._lowest_first.index, default=FREE_TIER)

    def _tier_of(self, subscription: Subscription) -> str:
        if subscription.status not in KNOWN_STATUSES:
            log("unknown_subscription_status")
        if subscription.status not in self._paid_statuses:
            return FREE_TIER
        tiers = [self._by_price[price] for price in subscription.prices if price in self._by_price]
        if not tiers:
            log("unknown_price")
        return max(tiers, key=self._lowest_first.index, default=FREE_TIER)
