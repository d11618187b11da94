"""How long a person's conversations and summaries are kept."""

from collections.abc import Iterator, Mapping
from itertools import chain, takewhile

from functions.account.wiring import AccountCall
from shared.aws.dynamo import retry_conflicts
from shared.core.deadline import Deadline
from shared.erasure.retention_markers import Scope, Walk
from shared.erasure.retention_sweep import ends_earlier, walk_if_due
from shared.store.account import Account, Retention
from shared.store.audit import AuditAction, audit
from shared.store.due import Work
from shared.store.resumable import SECONDS_IN_A_REQUEST, start_steps
from shared.store.vault import Overwrite, Vault


def set_retention(call: AccountCall, days: Mapping[Scope, int], *, apply_to_existing: bool) -> Retention:
    vault = call.vault

    def change() -> Retention:
        account, now = vault.require(Account), vault.now()
        retention = Retention(
            conversation_days=days.get(Scope.CONVERSATIONS, account.retention.conversation_days),
            summary_days=days.get(Scope.SUMMARIES, account.retention.summary_days),
        )
        walks = [Walk(subject=scope, at=now, requested_at=now, days=days[scope]) for scope in days if apply_to_existing]
        if walks or retention != account.retention:
            changed = audit(AuditAction.RETENTION_CHANGED, now)
            vault.write(account.but(retention=retention), changed, *map(Overwrite, walks))
        return retention

    retention = retry_conflicts(change)
    if apply_to_existing:
        start_steps(chain.from_iterable(walk_if_due(vault, scope) for scope in days), call.request.deadline)
        call.deps.sweeps.nudge(vault.owner)  # For whatever is left, and for the files of attachments that ended.
    return retention


def is_being_applied(vault: Vault) -> bool:
    return any(walk.days and not walk.applied for walk in vault.each(Walk, Work.RETENTION))


def count_earlier_dates(vault: Vault, days: Mapping[Scope, int], deadline: Deadline) -> int:
    """How many stored entries will end sooner than these limits say, as far as the time allows counting."""
    in_time = deadline.within(SECONDS_IN_A_REQUEST)
    each: Iterator[bool] = chain.from_iterable(ends_earlier(vault, scope, limit) for scope, limit in days.items())
    return sum(takewhile(lambda _: in_time.seconds_left, each))
