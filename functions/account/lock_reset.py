"""Starting afresh for someone who has lost both passphrase and recovery code: their locked content is discarded."""

from datetime import datetime, timedelta
from itertools import islice

from functions.account.guesses import forget_guesses
from functions.account.key_changes import replace_keys
from functions.account.wiring import Deps
from shared.aws.dynamo import Item, retry_conflicts
from shared.core.errors import Problem
from shared.core.models import Code
from shared.erasure.thread_purge import thread_removal
from shared.sealing.keyring import Keyring
from shared.store.account import Account, AccountState
from shared.store.audit import AuditAction, audit
from shared.store.conversations import Thread
from shared.store.due import Due, Work
from shared.store.observations import Observation
from shared.store.pii_log import PiiAbstractionLog
from shared.store.resumable import Steps
from shared.store.vault import Change, Overwrite, Remove, Unchanged, Vault

WAIT = timedelta(days=7)
ITEMS_A_STEP = 200
_ALSO_DISCARDED = (
    PiiAbstractionLog.key(""),
    Observation.key(""),
    *(Due.key(work, "") for work in (Work.ANALYTICS, Work.OBSERVATION, Work.CORPUS, Work.SUMMARY)),
)


class LockReset(Due):
    """`at` is when the wait ends."""

    work: Work = Work.LOCK_RESET
    requested_at: datetime
    started: bool = False
    after: Code = ""
    """The last sort key that was dealt with."""


def pending_reset(vault: Vault) -> LockReset | None:
    return vault.get(LockReset, Work.LOCK_RESET, "")


def request_reset(vault: Vault) -> LockReset:
    """Asking again keeps the first date."""

    def write() -> LockReset:
        account, now = vault.require(Account), vault.now()
        if not account.locked:
            raise Problem(409, "not_locked", "This account has no passphrase.")
        if pending := pending_reset(vault):
            return pending
        reset = LockReset(requested_at=now, at=now + WAIT)
        vault.write(Unchanged(account), reset, audit(AuditAction.LOCK_RESET_REQUESTED, now))
        return reset

    return retry_conflicts(write)


def reset_cancellation(vault: Vault) -> list[Change]:
    """Also part of every use of the passphrase or recovery code, since that shows that it is not lost."""
    if (reset := pending_reset(vault)) is None:
        return []
    if reset.started:
        raise Problem(409, "reset_started", "The locked content is being discarded, which cannot be stopped.")
    return [Remove(reset), audit(AuditAction.LOCK_RESET_CANCELLED, vault.now())]


def carry_out_reset(deps: Deps, vault: Vault) -> Steps:
    """The keys are replaced last, so that nothing which is left fails to open. A suspended person's reset waits."""
    while vault.account.state is AccountState.ACTIVE and retry_conflicts(lambda: _step(deps, vault)):
        yield


def _step(deps: Deps, vault: Vault) -> bool:
    """Whether more is left."""
    reset = pending_reset(vault)
    if reset is None or reset.at > vault.now():
        return False
    if not vault.require(Account).locked:  # A second run has finished, or a backup has brought the marker back.
        vault.write(Remove(reset))
        return False
    if not reset.started:
        vault.write(reset.but(started=True))
    elif items := list(islice(vault.table.query(vault.owner, after=reset.after), ITEMS_A_STEP)):
        _discard(vault, reset, items)
    else:
        _start_afresh(deps, vault, reset)
        return False
    return True


def _discard(vault: Vault, reset: LockReset, items: list[Item]) -> None:
    """Whatever is sealed goes, of any kind. A thread is deleted as usual, so that the sweep removes its files."""
    threads = [Thread.from_clear_fields(item) for item in items if item["sk"].startswith(Thread.key(""))]
    doomed = [item["sk"] for item in items if "sealed" in item or item["sk"].startswith(_ALSO_DISCARDED)]
    # Checked after the items were read: had another run finished meanwhile, they could be new writing.
    vault.write(Unchanged(reset))
    for thread in threads:
        vault.write(*thread_removal(vault, thread))
    vault.table.delete_many(vault.owner, doomed)
    vault.write(reset.but(after=items[-1]["sk"]))


def _start_afresh(deps: Deps, vault: Vault, reset: LockReset) -> None:
    now = vault.now()
    replace_keys(
        deps.store,
        vault,
        lambda lost: Keyring.new(inherited_control_key=lost.control_key),
        Remove(reset),
        forget_guesses(vault),
        audit(AuditAction.LOCK_RESET, now),
        Overwrite(Due(work=Work.WITHDRAWAL, subject="all", at=now)),
    )
    deps.withdrawals.nudge(vault.owner)
    deps.sweeps.nudge(vault.owner)
