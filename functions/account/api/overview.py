from datetime import datetime

from functions.account.wiring import AccountCall
from shared.access.authorization import signed_in
from shared.core.models import Model, Page, Paging, View
from shared.http.routes import Routes
from shared.store.account import ConsentTier
from shared.store.audit import AuditAction, AuditEvent

routes = Routes(signed_in)


class AccountView(Model):
    pseudo_id: str
    created_at: datetime | None
    plan: str
    consent_tier: ConsentTier
    locked: bool


class AuditView(View):
    id: str
    action: AuditAction
    at: datetime


@routes("GET /v1/account")
def get_account(call: AccountCall) -> AccountView:
    """The account as the app knows it."""
    account = call.vault.account
    return AccountView(
        pseudo_id=call.vault.owner,
        created_at=account.created_at,
        plan=account.plan,
        consent_tier=call.vault.consent_tier,
        locked=account.locked,
    )


@routes("GET /v1/account/audit")
def list_audit_trail(call: AccountCall, query: Paging) -> Page[AuditView]:
    """The privacy actions on this account, oldest first."""
    return AuditView.page_of(call.vault.page(AuditEvent, paging=query))
