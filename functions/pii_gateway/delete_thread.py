"""Deleting one thread: anonymise, then hard-delete."""

from functions.pii_gateway.wiring import GatewayCall
from shared.erasure.thread_purge import purge_thread
from shared.store.conversations import Thread
from shared.store.due import Due, Work
from shared.store.idempotency import Attempt
from shared.store.memory import Memory, MemoryKind
from shared.store.resumable import start_steps
from shared.store.snapshots import keep_snapshot
from shared.store.vault import Overwrite, Remove, Vault


def delete_thread(call: GatewayCall, thread_id: str) -> None:
    vault, deps = call.vault, call.deps
    call.once.create(lambda attempt: _remove(vault, thread_id, attempt))
    deps.withdrawals.nudge(vault.owner)
    if not start_steps(purge_thread(vault, deps.files, thread_id), call.request.deadline):
        deps.sweeps.nudge(vault.owner)


def _remove(vault: Vault, thread_id: str, attempt: Attempt) -> None:
    """Only one request can remove the record, so there is exactly one snapshot."""
    thread, now = vault.get(Thread, thread_id), vault.now()
    if thread is None:
        vault.require(Due, Work.THREAD_DELETION, thread_id)  # An earlier request got this far: carry on from there.
        return
    gone_at_once = (
        Memory.key(MemoryKind.RECORD.shelf, thread_id),
        Due.key(Work.ANALYTICS, thread.sort_key),
        Due.key(Work.CORPUS, thread_id),
    )
    vault.write(
        Remove(thread),
        keep_snapshot(vault.table, thread),
        Overwrite(Due(work=Work.THREAD_DELETION, subject=thread_id, at=now)),
        Overwrite(Due(work=Work.WITHDRAWAL, subject=thread.sort_key, at=now)),
        *(vault.table.delete(vault.owner, sort_key) for sort_key in gone_at_once),
        *attempt.changes,
    )
