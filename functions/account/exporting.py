"""A copy of everything held about a person, made a part at a time while they wait.

Nothing is staged. Between parts the place reached is a sealed cursor that the client holds, so the keys of a locked
account and the passphrase of an export exist here only during a request.
"""

from contextlib import closing
from dataclasses import dataclass
from datetime import datetime, timedelta

from functions.account.export_archive import Archive, as_json
from functions.account.export_contents import Position, contents
from functions.account.export_readme import readme
from functions.account.wiring import AccountCall
from shared.core.errors import Conflict, Problem
from shared.core.ids import new_id
from shared.core.log import log
from shared.core.models import Model
from shared.sealing.cipher import keyed_hash
from shared.sealing.export_file import FORMAT, MANIFEST, ExportKey, name_in_part
from shared.sealing.passphrase import Kdf
from shared.sealing.tickets import issue_ticket, redeem_ticket
from shared.store.account import Account
from shared.store.audit import AuditAction, audit
from shared.store.vault import Vault

CURSOR_LIFETIME = timedelta(hours=1)
SECONDS_A_PART = 15


class Encryption(Model):
    """Holds every part to the passphrase of the first. The check is as slow to test a guess against as the file."""

    kdf: str
    check: str

    @classmethod
    def of(cls, key: ExportKey) -> "Encryption":
        return cls(kdf=key.kdf.to_bytes().hex(), check=keyed_hash(key.key, "check"))


class Cursor(Model):
    export_id: str
    started_at: datetime
    part: int = 1
    after: Position = Position()
    encryption: Encryption | None = None


@dataclass(frozen=True, repr=False)
class ExportPart:
    content: bytes
    at: Cursor
    next: Cursor | None


def begin_export(call: AccountCall, passphrase: str | None) -> ExportPart:
    vault, now = call.vault, call.vault.now()
    vault.cipher()  # A locked account is refused before anything is recorded.
    vault.write(audit(AuditAction.EXPORTED, now))
    key = None if passphrase is None else _key(Kdf.new(), passphrase)
    return _part(call, Cursor(export_id=new_id(now), started_at=now, encryption=key and Encryption.of(key)), key)


def continue_export(call: AccountCall, token: str, passphrase: str | None) -> ExportPart:
    cursor = Cursor.model_validate_json(redeem_ticket(call.vault.cipher(), "export", token, call.vault.now()))
    begun_with = cursor.encryption
    key = _key(Kdf.from_bytes(bytes.fromhex(begun_with.kdf)), passphrase) if begun_with and passphrase else None
    if (key and Encryption.of(key)) != begun_with or (passphrase is not None and key is None):
        detail = "Every part takes the passphrase that its export began with, or none if it began with none."
        raise Problem(422, "export_passphrase_differs", detail)
    return _part(call, cursor, key)


def cursor_token(vault: Vault, cursor: Cursor) -> str:
    return issue_ticket(vault.cipher(), "export", cursor.model_dump_json().encode(), vault.now() + CURSOR_LIFETIME)


def _key(kdf: Kdf, passphrase: str) -> ExportKey:
    return ExportKey(kdf, kdf.derive(passphrase))


def _part(call: AccountCall, cursor: Cursor, key: ExportKey | None) -> ExportPart:
    with closing(Archive(cursor.part, cursor.started_at)) as archive:
        return _packed(call, archive, cursor, key)


def _packed(call: AccountCall, archive: Archive, cursor: Cursor, key: ExportKey | None) -> ExportPart:
    stopped_at = _fill(call, archive, cursor.after)
    if archive.unreadable and call.vault.require(Account).key_epoch != call.vault.account.key_epoch:
        raise Conflict  # Not damaged, perhaps, but sealed under a key that is newer than this request.
    manifest = {
        "format": FORMAT,
        "exportId": cursor.export_id,
        "pseudoId": call.vault.owner,
        "startedAt": cursor.started_at.isoformat(),
        "part": cursor.part,
        "last": stopped_at is None,
        "records": archive.records,
        "files": archive.files,
        "unreadable": archive.unreadable,
    }
    notes = {name_in_part(MANIFEST, cursor.part): as_json(manifest)}
    content = archive.finish(notes | ({"README.md": readme().encode()} if cursor.part == 1 else {}))
    log("export_part", records=sum(archive.records.values()), files=len(archive.files), lost=len(archive.unreadable))
    following = cursor.model_copy(update={"part": cursor.part + 1, "after": stopped_at}) if stopped_at else None
    return ExportPart(key.encrypt(content) if key else content, cursor, following)


def _fill(call: AccountCall, archive: Archive, after: Position) -> Position | None:
    """Returns where the next part goes on, if one is needed. Every part gets at least one step further."""
    deadline = call.request.deadline.within(SECONDS_A_PART)
    reached = None
    for entry in contents(call, after):
        if reached and (archive.is_full or not deadline.seconds_left):
            return reached
        entry.add_to(archive)
        reached = entry.position
    return None
