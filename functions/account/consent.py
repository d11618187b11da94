"""What a person lets analytics have."""

from datetime import datetime

from shared.aws.dynamo import retry_conflicts
from shared.aws.queues import Queue
from shared.core.errors import Problem
from shared.core.ids import new_id
from shared.core.models import Code
from shared.store.account import Account, Consent, ConsentTier
from shared.store.audit import AuditAction, audit
from shared.store.due import Due, Work
from shared.store.record import Record
from shared.store.vault import Overwrite, Vault


class ConsentChange(Record):
    KIND = "consent"

    id: Code
    tier: ConsentTier
    version: Code
    at: datetime

    def ids(self) -> tuple[str, ...]:
        return (self.id,)


def set_consent(vault: Vault, tier: ConsentTier, version: str, *, current_version: str, withdrawals: Queue) -> Consent:
    if version != current_version and tier is not ConsentTier.A:  # Taking everything back needs no reading.
        detail = "The wording has changed. Show the current version and ask again."
        raise Problem(409, "consent_version_outdated", detail, currentVersion=current_version)

    def change() -> tuple[Consent, bool]:
        account, now = vault.require(Account), vault.now()
        before = account.consent
        if (before.tier, before.version) == (tier, current_version):
            return before, False
        lowered = tier < before.tier
        consent = Consent(
            tier=tier, version=current_version, granted_at=now, revoked_at=now if lowered else before.revoked_at
        )
        vault.write(
            account.but(consent=consent),
            ConsentChange(id=new_id(now), tier=tier, version=current_version, at=now),
            audit(AuditAction.CONSENT_CHANGED, now),
            *([Overwrite(Due(work=Work.WITHDRAWAL, subject=f"tier#{tier}", at=now))] if lowered else []),
        )
        return consent, lowered

    consent, lowered = retry_conflicts(change)
    if lowered:
        withdrawals.nudge(vault.owner)
    return consent
