from datetime import datetime

from functions.account.consent import ConsentChange, set_consent
from functions.account.wiring import AccountCall
from shared.access.authorization import signed_in
from shared.core.models import Code, Model, Page, Paging, View
from shared.http.routes import Routes
from shared.store.account import Consent, ConsentTier

routes = Routes(signed_in)


class NewConsent(Model):
    tier: ConsentTier
    version: Code


class ConsentView(Model):
    tier: ConsentTier
    """The tier in force: A, if the wording has changed since the person chose."""
    chosen_tier: ConsentTier
    version: str | None
    current_version: str
    granted_at: datetime | None
    revoked_at: datetime | None


class ConsentChangeView(View):
    tier: ConsentTier
    version: str
    at: datetime


def _view(consent: Consent, current_version: str) -> ConsentView:
    shown = {**dict(consent), "tier": consent.tier_under(current_version)}
    return ConsentView(**shown, chosen_tier=consent.tier, current_version=current_version)


@routes("GET /v1/account/consent")
def get_consent(call: AccountCall) -> ConsentView:
    """The consent in force, and the version of today's wording."""
    return _view(call.vault.account.consent, call.deps.store.consent_version)


@routes("PUT /v1/account/consent")
def put_consent(call: AccountCall, body: NewConsent) -> ConsentView:
    """Choose a tier under the wording that was shown. A lower tier takes back what it does not allow."""
    current = call.deps.store.consent_version
    consent = set_consent(
        call.vault, body.tier, body.version, current_version=current, withdrawals=call.deps.withdrawals
    )
    return _view(consent, current)


@routes("GET /v1/account/consent/history")
def list_consent_history(call: AccountCall, query: Paging) -> Page[ConsentChangeView]:
    """Every choice of tier, oldest first."""
    return ConsentChangeView.page_of(call.vault.page(ConsentChange, paging=query))
