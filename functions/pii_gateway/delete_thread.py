"""Deleting one thread: anonymise, then hard-delete."""

from functions.pii_gateway.wiring import GatewayCall
from shared.analytics.months import day_of
from shared.erasure.thread_purge import purge_thread, thread_removal
from shared.store.account import Account
from shared.store.conversations import Thread, ThreadStatus, ThreadType
from shared.store.due import REPLIES_FROM_MEMORY, Due, Work
from shared.store.idempotency import Attempt
from shared.store.resumable import start_steps
from shared.store.vault import Change, Overwrite, Vault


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
    withdrawal = Overwrite(Due(work=Work.WITHDRAWAL, subject=thread.sort_key, at=now))
    vault.write(*thread_removal(vault, thread), withdrawal, *_from_other_threads(vault, thread), *attempt.changes)


def _from_other_threads(vault: Vault, thread: Thread) -> list[Change]:
    """Once a thread has had a record or a summary, Soc may have repeated it elsewhere. Those replies are taken back."""
    now = vault.now()
    remembered = thread.status is ThreadStatus.COMPLETED or day_of(thread.created_at) < day_of(now)
    if not remembered or thread.type is ThreadType.SOLO or not thread.message_count:
        return []
    return [
        vault.require(Account).but(memory_withdrawn_at=now),
        Overwrite(Due(work=Work.WITHDRAWAL, subject=REPLIES_FROM_MEMORY, at=now)),
    ]
