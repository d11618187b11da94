from pydantic import Field

from functions.bridge.billing import open_portal, start_checkout
from functions.bridge.guards import Call, signed_in
from shared.core.errors import Problem
from shared.core.models import Model
from shared.http.routes import Routes

routes = Routes(signed_in)


class Portal(Model):
    return_url: str | None = Field(None, description="One of the allowed return URLs; by default the first")


class Checkout(Portal):
    tier: str | None = Field(None, description="By default the first tier on sale")


class StripePage(Model):
    url: str = Field(repr=False)


@routes("POST /v1/billing/checkout")
def create_checkout(call: Call, body: Checkout) -> StripePage:
    """The Stripe page on which to subscribe."""
    price, return_url = call.deps.core.tiers.price_of(body.tier), _allowed(call, body.return_url)
    pseudo_id, _ = call.sign_in()
    return StripePage(url=start_checkout(call.deps.core, pseudo_id, price, return_url, call.deadline))


@routes("POST /v1/billing/portal")
def create_portal(call: Call, body: Portal) -> StripePage:
    """The Stripe page on which to change or cancel a subscription."""
    return_url = _allowed(call, body.return_url)
    pseudo_id, _ = call.sign_in()
    return StripePage(url=open_portal(call.deps.core, pseudo_id, return_url, call.deadline))


def _allowed(call: Call, asked: str | None) -> str:
    """Whole URLs are compared: a free path or query could carry a pseudoId to Stripe."""
    for url in call.deps.return_urls:
        if asked in (url, None):
            return url
    raise Problem(422, "return_url_not_allowed", "The return URL must be one of those in POCKETSOC_RETURN_URLS.")
