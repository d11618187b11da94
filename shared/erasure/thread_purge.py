"""Removes what lay under a thread, once the thread's own record is gone. It opens nothing and can be run again."""

from itertools import islice

from shared.store.attachment_files import file_name
from shared.store.conversations import UNDER_A_THREAD, Attachment, Message, Thread
from shared.store.due import Due, SummaryDue, Work
from shared.store.files import Files
from shared.store.memory import Memory, MemoryKind
from shared.store.resumable import UNTIL_ERASURE, Steps
from shared.store.snapshots import keep_snapshot
from shared.store.vault import Change, Overwrite, Remove, Vault

ITEMS_A_STEP = 200


def thread_removal(vault: Vault, thread: Thread) -> list[Change]:
    """What hides a thread at once, keeps its one snapshot, and leaves the marker for `purge_thread`."""
    gone_at_once = (
        Memory.key(MemoryKind.RECORD.shelf, thread.id),
        Due.key(Work.ANALYTICS, thread.sort_key),
        Due.key(Work.CORPUS, thread.id),
    )
    return [
        Remove(thread),
        keep_snapshot(vault.table, thread),
        Overwrite(Due(work=Work.THREAD_DELETION, subject=thread.id, at=vault.now())),
        *(vault.table.delete(vault.owner, sort_key) for sort_key in gone_at_once),
    ]


def purge_thread(vault: Vault, files: Files, thread_id: str) -> Steps:
    table, owner = vault.table, vault.owner
    yield from _withdraw_summaries(vault, thread_id)
    content = [kind.key(thread_id, "") for kind in UNDER_A_THREAD]
    markers = [
        *(Due.key(Work.ANALYTICS, prefix) for prefix in content),
        Due.key(Work.OBSERVATION, Message.key(thread_id, "")),
    ]
    for prefix in (*content, *markers):
        sort_keys = (item["sk"] for item in table.query(owner, prefix, page_size=ITEMS_A_STEP))
        while batch := list(islice(sort_keys, ITEMS_A_STEP)):
            table.delete_many(owner, batch)
            yield
    yield from _remove_attachments(vault, files, thread_id)
    table.write(table.delete(owner, Due.key(Work.THREAD_DELETION, thread_id)))


def _withdraw_summaries(vault: Vault, thread_id: str) -> Steps:
    """A summary that drew on the thread goes, and its day is summarised again from what is left."""
    shelf = MemoryKind.SUMMARY.shelf
    for item in vault.table.query(vault.owner, Memory.key(shelf, ""), after=Memory.key(shelf, thread_id)):
        if thread_id in item.get("sourceThreadIds", ()):
            again = SummaryDue(subject=item["createdAt"].partition("T")[0], at=vault.now(), replaces_one=True)
            vault.write(vault.table.delete(vault.owner, item["sk"]), Overwrite(again), while_in=UNTIL_ERASURE)
            yield


def _remove_attachments(vault: Vault, files: Files, thread_id: str) -> Steps:
    table, owner = vault.table, vault.owner
    for item in table.query(owner, Attachment.key(thread_id, "")):
        attachment = Attachment.from_item(item, vault.cipher)
        files.delete(owner, file_name(attachment.path))
        # While an upload may be under way its marker stays, so that the sweep finds a file that lands late.
        marker = [Due.key(Work.ATTACHMENT, attachment.path)] if attachment.uploaded else []
        table.delete_many(owner, [attachment.sort_key, *marker])
        yield
