"""Records, roots, echoes and contexts. Every free-text field is sanitised before it is written."""

from collections.abc import Mapping, Sequence

from functions.pii_gateway.threads import for_analytics
from functions.pii_gateway.wiring import GatewayCall
from shared.aws.dynamo import retry_conflicts
from shared.core.errors import NotFound
from shared.screening.sanitize import sanitize_for_write
from shared.store.conversations import Thread
from shared.store.idempotency import Attempt
from shared.store.memory import Memory, MemoryKind
from shared.store.pii_log import Surface
from shared.store.vault import Change, Remove, Vault

Prose = Mapping[str, str | Sequence[str] | None]


def find_memory(vault: Vault, kind: MemoryKind, memory_id: str) -> Memory:
    memory = vault.require(Memory, kind.shelf, memory_id)
    if memory.kind is not kind:
        raise NotFound
    return memory


def add_memory(call: GatewayCall, kind: MemoryKind, prose: Prose, thread_id: str | None) -> Memory:
    vault = call.vault

    def write(attempt: Attempt) -> None:
        counted = [for_analytics(vault.require(Thread, thread_id), vault.now())] if thread_id else []
        fields, log = _sanitized(call, prose)
        now = vault.now()
        known = {"id": attempt.result_id, "kind": kind, "thread_id": thread_id, "created_at": now, "updated_at": now}
        vault.write(Memory.model_validate(known | fields), *log, *counted, *attempt.changes)

    return find_memory(vault, kind, call.once.create(write))


def change_memory(call: GatewayCall, kind: MemoryKind, memory_id: str, prose: Prose) -> Memory:
    vault = call.vault
    find_memory(vault, kind, memory_id)
    fields, log = _sanitized(call, prose)

    def write() -> Memory:
        changed = find_memory(vault, kind, memory_id).but(**fields, updated_at=vault.now())
        vault.write(changed, *log)
        return changed

    return retry_conflicts(write)


def remove_memory(vault: Vault, kind: MemoryKind, memory_id: str) -> None:
    retry_conflicts(lambda: vault.write(Remove(find_memory(vault, kind, memory_id))))


def _sanitized(call: GatewayCall, prose: Prose) -> tuple[dict[str, object], Sequence[Change]]:
    """All the fields in one scan, each back in its own shape."""
    texts = [text for value in prose.values() for text in ([value] if isinstance(value, str) else value or ())]
    rewrite = sanitize_for_write(call.deps.screener, call.vault, texts, call.request.deadline)
    clean = dict(zip(texts, rewrite.texts, strict=True))
    fields: dict[str, object] = {
        name: clean[value] if isinstance(value, str) else value and tuple(clean[text] for text in value)
        for name, value in prose.items()
    }
    return fields, rewrite.log(call.vault, Surface.MEMORY)
