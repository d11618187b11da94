"""Every attachment's file has a marker with no time to live, written before the file and removed after it."""

from datetime import datetime

from shared.store.conversations import Attachment
from shared.store.due import Due, Work
from shared.store.files import Files
from shared.store.vault import Overwrite, Vault


def file_name(path: str) -> str:
    return f"attachments/{path}"


def file_due(path: str, at: datetime) -> Overwrite:
    """To be written with every change to when the attachment ends."""
    return Overwrite(Due(work=Work.ATTACHMENT, subject=path, at=at))


def discard(vault: Vault, files: Files, path: str) -> None:
    """In an order that a crash cannot turn into a record without its file, or a file without its marker."""
    table, owner = vault.table, vault.owner
    table.write(table.delete(owner, Attachment.key(*path.split("/"))))
    files.delete(owner, file_name(path))
    table.write(table.delete(owner, Due.key(Work.ATTACHMENT, path)))
