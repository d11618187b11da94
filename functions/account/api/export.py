from typing import Literal

from pydantic import Field

from functions.account.exporting import ExportPart, begin_export, continue_export, cursor_token
from functions.account.passphrases import NewPassphrase, Secret
from functions.account.wiring import AccountCall
from shared.access.authorization import recently_verified, signed_in
from shared.core.models import Model
from shared.http.response import Response
from shared.http.routes import Routes
from shared.sealing.export_file import name_in_part

routes = Routes(recently_verified)


class NoQuery(Model):
    """So that a passphrase put in the URL is refused, and not answered with a file that it does not protect."""


class NewExport(Model):
    passphrase: NewPassphrase | None = Field(None, repr=False)


class PartWanted(Model):
    cursor: str = Field(max_length=8_192)
    passphrase: Secret | None = Field(None, repr=False)


class ExportInParts(Model):
    """The answer, with status 202, when the export does not fit one response."""

    status: Literal["parts"] = "parts"
    id: str
    cursor: str
    detail: str = (
        "Send the cursor to POST /v1/account/export/parts. Each answer is a file, and its header Export-Cursor "
        "holds the cursor of the next, until there is none."
    )


def _download(call: AccountCall, part: ExportPart) -> Response:
    suffix, content_type = ("psoc", "application/octet-stream") if part.at.encryption else ("zip", "application/zip")
    name = name_in_part(f"pocketsoc-export-{part.at.started_at:%Y-%m-%d}.{suffix}", part.at.part)
    headers = {"content-disposition": f'attachment; filename="{name}"'}
    if part.next:
        headers["export-cursor"] = cursor_token(call.vault, part.next)
    return Response(200, part.content, content_type, headers)


def _whole_or_in_parts(call: AccountCall, passphrase: str | None) -> Response:
    """A first part is never the answer here, since a client could take it for the whole."""
    first = begin_export(call, passphrase)
    if first.next is None:
        return _download(call, first)
    return Response.of(ExportInParts(id=first.at.export_id, cursor=cursor_token(call.vault, first.at)), 202)


@routes("GET /v1/account/export")
def get_export(call: AccountCall, query: NoQuery) -> Response:
    """A ZIP of everything held about the person; for a large one, 202 and the `cursor` of its first part."""
    return _whole_or_in_parts(call, None)


@routes("POST /v1/account/export")
def post_export(call: AccountCall, body: NewExport, query: NoQuery) -> Response:
    """The same, encrypted if a passphrase is given. `pocketsoc open-export` opens it."""
    return _whole_or_in_parts(call, body.passphrase)


@routes("POST /v1/account/export/parts", guard=signed_in)
def get_export_part(call: AccountCall, body: PartWanted) -> Response:
    """One part of a large export. The header `Export-Cursor` holds the cursor of the next, if there is one."""
    return _download(call, continue_export(call, body.cursor, body.passphrase))
