"""A person's rows in Convex, opened for their export."""

from functions.account.export_archive import Archive
from shared.sealing.cipher import CannotOpen, Cipher
from shared.services.convex import Row, Rows
from shared.store.restoring import restored
from shared.store.sealed_values import open_value


def add_rows(cipher: Cipher, page: Rows, archive: Archive) -> None:
    for row in page.items:
        opened = {"sealed": _opened(cipher, row, archive)} if row.sealed else {}
        archive.add_record(f"convex-{row.table}", row.fields | opened)


def _opened(cipher: Cipher, row: Row, archive: Archive) -> dict[str, object]:
    """A value that does not open is given as it is stored: it is theirs, whatever it is."""
    texts = row.sealed
    for field, sealed in row.sealed.items():
        try:
            value = open_value(cipher, row.record_id, field, sealed)
            texts[field] = restored(value.text, value.replaced)
        except CannotOpen:
            archive.unreadable.append(f"convex-{row.table}#{row.record_id}#{field}")
    return texts
