from collections.abc import Callable
from typing import Annotated, Any

from pydantic import Field

from functions.pii_gateway.memories import add_memory, change_memory, find_memory, remove_memory
from functions.pii_gateway.views import MemoryView
from functions.pii_gateway.wiring import GatewayCall
from shared.access.authorization import signed_in
from shared.core import limits
from shared.core.models import Id, Model, Page, Paging, Text
from shared.http.routes import Routes
from shared.store.memory import Memory, MemoryKind

routes = Routes(signed_in)
PROSE_FIELDS = ("text", "title", "named_doors", "documents")
Texts = Annotated[list[Text], Field(max_length=limits.TEXTS_PER_REQUEST)]


class MemoryChange(Model):
    """A field that is left out or null stays as it is."""

    text: Text | None = None
    title: Text | None = None
    named_doors: Texts | None = Field(None, description="Of a record: the questions that it leaves open")
    documents: Texts | None = Field(None, description="Of a context")
    keep_words: bool | None = Field(None, description="Keep the details for the person to read, and give Soc tokens")

    def prose(self) -> dict[str, Any]:
        return {name: value for name, value in self if name in PROSE_FIELDS and value is not None}


class NewMemory(MemoryChange):
    """Personal details in any field are abstracted silently, unless it keeps words."""

    text: Text
    thread_id: Id | None = Field(None, description="The thread that it came from")


def _add_routes(kind: MemoryKind, plural: str, *, written_by_person: bool = True) -> None:
    def list_all(call: GatewayCall, query: Paging) -> Page[MemoryView]:
        if kind is MemoryKind.SUMMARY and call.vault.account.locked and call.deps.summariser:
            call.deps.summariser.replace_one_lost(call.vault, call.request.deadline)
        page = call.vault.page(Memory, kind.shelf, paging=query, newest_first=True, where=lambda m: m.kind is kind)
        return MemoryView.page_of(page)

    def get(call: GatewayCall, memory_id: str) -> MemoryView:
        return MemoryView.of(find_memory(call.vault, kind, memory_id))

    def delete(call: GatewayCall, memory_id: str) -> None:
        remove_memory(call.vault, kind, memory_id)

    def create(call: GatewayCall, body: NewMemory) -> MemoryView:
        return MemoryView.of(add_memory(call, kind, body.prose(), body.thread_id, keep_words=bool(body.keep_words)))

    def change(call: GatewayCall, memory_id: str, body: MemoryChange) -> MemoryView:
        return MemoryView.of(change_memory(call, kind, memory_id, body.prose(), body.keep_words))

    def add(key: str, function: Callable[..., Any], name: str, about: str, status: int = 200) -> None:
        function.__name__, function.__doc__ = name, about
        routes(key, status=status)(function)

    one = f"/v1/{plural}/{{memoryId}}"
    add(f"GET /v1/{plural}", list_all, f"list_{plural}", f"The person's {plural}, newest first.")
    add(f"GET {one}", get, f"get_{kind}", f"One {kind}.")
    add(f"DELETE {one}", delete, f"delete_{kind}", f"Delete one {kind}.")
    if written_by_person:
        add(f"POST /v1/{plural}", create, f"create_{kind}", f"Store one {kind}, and return what was stored.", 201)
        add(f"PATCH {one}", change, f"change_{kind}", f"Change one {kind}, and return what was stored.")


_add_routes(MemoryKind.RECORD, "records")
_add_routes(MemoryKind.ROOT, "roots")
_add_routes(MemoryKind.ECHO, "echoes")
_add_routes(MemoryKind.CONTEXT, "contexts")
_add_routes(MemoryKind.SUMMARY, "summaries", written_by_person=False)
