"""What goes into an export: every item under the person, whatever its kind, their files, and their Convex rows."""

import mimetypes
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial

from pydantic.alias_generators import to_camel

from functions.account.export_archive import Archive
from functions.account.export_convex import add_rows
from functions.account.wiring import AccountCall
from shared.aws.dynamo import Item
from shared.core.errors import NotFound
from shared.core.models import Model
from shared.sealing.cipher import CannotOpen
from shared.store.attachment_files import file_name
from shared.store.conversations import UNDER_A_THREAD, Attachment, Message, Thread
from shared.store.crisis_state import CrisisState
from shared.store.due import Due, Work
from shared.store.files import Files
from shared.store.memory import Memory
from shared.store.record import TTL_ATTRIBUTE, has_expired, open_item
from shared.store.restoring import restored_prose
from shared.store.vault import Vault

TABLE_ATTRIBUTES = frozenset({"pk", "sk", "rev", TTL_ATTRIBUTE, "dueShard", "dueAt"})
GO_WITH_THEIR_THREAD = frozenset(kind.KIND for kind in (*UNDER_A_THREAD, Attachment))
WITH_OWN_WORDS: dict[str, type[Message | Memory]] = {Message.KIND: Message, Memory.KIND: Memory}
ITEMS_A_QUERY = 1_000


class Position(Model):
    at_files: bool = False
    sort_key: str = ""
    convex_cursor: str | None = None


@dataclass(frozen=True, repr=False)
class Entry:
    """One step of the walk. What is left out is a step too, so that a long run of it cannot outlast a request."""

    position: Position
    add: Callable[[Archive], None] | None

    def add_to(self, archive: Archive) -> None:
        """One damaged value must not keep a person from the rest."""
        try:
            if self.add:
                self.add(archive)
        except (CannotOpen, NotFound):
            archive.unreadable.append(self.position.sort_key)


def contents(call: AccountCall, after: Position) -> Iterator[Entry]:
    vault, convex = call.vault, call.deps.convex
    if after.convex_cursor is None:
        yield from _our_own(vault, call.deps.files, CrisisState(call.deps.store, vault), after)
    for page in convex.pages(vault.owner, call.request.deadline, cursor=after.convex_cursor) if convex else ():
        yield Entry(Position(convex_cursor=page.next), partial(add_rows, vault.cipher(), page))


def _our_own(vault: Vault, files: Files, crisis: CrisisState, after: Position) -> Iterator[Entry]:
    being_deleted = {marker.subject for marker in vault.each(Due, Work.THREAD_DELETION)}

    @lru_cache(maxsize=1)  # A thread's items come together.
    def thread_exists(thread_id: str) -> bool:
        return vault.get(Thread, thread_id) is not None

    def is_live(item: Item) -> bool:
        if has_expired(item, vault.now()) or being_deleted.intersection(item.get("sourceThreadIds", ())):
            return False
        return _kind(item) not in GO_WITH_THEIR_THREAD or thread_exists(item["sk"].split("#")[1])

    if not after.at_files:
        for item in vault.table.query(vault.owner, after=after.sort_key, page_size=ITEMS_A_QUERY):
            add = partial(_add_record, vault, crisis, item) if is_live(item) else None
            yield Entry(Position(sort_key=item["sk"]), add)
    last_file = after.sort_key if after.at_files else None
    for item in vault.table.query(vault.owner, Attachment.key(""), after=last_file):
        add = partial(_add_file, vault, files, item) if is_live(item) else None
        yield Entry(Position(at_files=True, sort_key=item["sk"]), add)


def _kind(item: Item) -> str:
    return str(item["sk"].partition("#")[0])


def _add_record(vault: Vault, crisis: CrisisState, item: Item, archive: Archive) -> None:
    fields = open_item(item, vault.cipher)
    if any("original" in each for each in fields.get("replaced", ())):
        fields |= _own_words(WITH_OWN_WORDS[_kind(item)].from_item(item, vault.cipher))
    if fields.pop("crisisState", None) and (until := crisis.until(Thread.from_item(item, vault.cipher))):
        fields["crisisUntil"] = until.isoformat()
    archive.add_record(_kind(item), {name: fields[name] for name in sorted(fields.keys() - TABLE_ATTRIBUTES)})


def _own_words(record: Message | Memory) -> Item:
    as_written = {to_camel(name): text for name, text in restored_prose(record.prose, record.replaced).items()}
    return {**as_written, "modelText": record.text}


def _add_file(vault: Vault, files: Files, item: Item, archive: Archive) -> None:
    attachment = Attachment.from_item(item, vault.cipher)
    if attachment.uploaded:
        name = file_name(attachment.path)
        archive.add_file(name + (mimetypes.guess_extension(attachment.media_type) or ".bin"), files.get(vault, name))
