"""Records, roots, echoes and contexts. Every free-text field is scanned before it is written."""

from functions.pii_gateway.threads import for_analytics
from functions.pii_gateway.wiring import GatewayCall
from shared.aws.dynamo import retry_conflicts
from shared.core.errors import NotFound
from shared.screening.memory_fields import ScreenedProse
from shared.store.conversations import Thread
from shared.store.idempotency import Attempt
from shared.store.memory import Memory, MemoryKind
from shared.store.pii_log import Surface
from shared.store.replacements import Prose
from shared.store.restoring import restored_prose
from shared.store.vault import Remove, Vault


def find_memory(vault: Vault, kind: MemoryKind, memory_id: str) -> Memory:
    memory = vault.require(Memory, kind.shelf, memory_id)
    if memory.kind is not kind:
        raise NotFound
    return memory


def add_memory(call: GatewayCall, kind: MemoryKind, prose: Prose, thread_id: str | None, *, keep_words: bool) -> Memory:
    vault = call.vault

    def write(attempt: Attempt) -> None:
        counted = [for_analytics(vault.require(Thread, thread_id), vault.now())] if thread_id else []
        fields, changes = _screened(call, prose).hidden(Surface.MEMORY, keep_words=keep_words)
        now = vault.now()
        known = {"id": attempt.result_id, "kind": kind, "thread_id": thread_id, "created_at": now, "updated_at": now}
        vault.write(Memory.model_validate(known | fields), *changes, *counted, *attempt.changes)

    return find_memory(vault, kind, call.once.create(write))


def change_memory(call: GatewayCall, kind: MemoryKind, memory_id: str, prose: Prose, keep_words: bool | None) -> Memory:
    vault = call.vault

    def write() -> Memory:
        memory = find_memory(vault, kind, memory_id)
        keeps = memory.keep_words if keep_words is None else keep_words
        # Giving up own words abstracts the fields that were left out too, so that no detail stays behind.
        changed = {**restored_prose(memory.prose, memory.replaced), **prose} if memory.keep_words > keeps else prose
        untouched = [each for each in memory.replaced if each.path.partition(".")[0] not in changed]
        fields, changes = _screened(call, changed).hidden(Surface.MEMORY, keep_words=keeps, beside=untouched)
        memory = memory.but(**fields, updated_at=vault.now())
        vault.write(memory, *changes)
        return memory

    return retry_conflicts(write)


def remove_memory(vault: Vault, kind: MemoryKind, memory_id: str) -> None:
    retry_conflicts(lambda: vault.write(Remove(find_memory(vault, kind, memory_id))))


def _screened(call: GatewayCall, prose: Prose) -> ScreenedProse:
    return ScreenedProse(call.deps.screener, call.vault, prose, call.request.deadline)
