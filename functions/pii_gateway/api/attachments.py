from datetime import datetime

from pydantic import Field

from functions.pii_gateway.attachments import ANY_FILE, download, remove_attachment, upload
from functions.pii_gateway.wiring import GatewayCall
from shared.access.authorization import signed_in
from shared.core.models import Page, Paging, View
from shared.http.response import Response
from shared.http.routes import Routes
from shared.store.conversations import Attachment, Thread

routes = Routes(signed_in)
NEVER_RUN = {"content-disposition": "attachment", "content-security-policy": "default-src 'none'; sandbox"}


class AttachmentView(View):
    id: str
    thread_id: str
    message_id: str | None = Field(description="Null until a message lists it in `attachmentIds`")
    media_type: str = Field(description="As the uploader declared it, if it is a known type. It is not checked")
    size: int = Field(description="In bytes")
    created_at: datetime
    expires_at: datetime


@routes("POST /v1/threads/{threadId}/attachments", status=201)
def create_attachment(call: GatewayCall, thread_id: str, body: bytes) -> AttachmentView:
    """Upload a file as the body, and name its id in a message within a day. It is sealed but not scanned."""
    return AttachmentView.of(upload(call, thread_id, body, call.request.headers.get("content-type", "")))


@routes("GET /v1/threads/{threadId}/attachments")
def list_attachments(call: GatewayCall, thread_id: str, query: Paging) -> Page[AttachmentView]:
    """A thread's attachments, oldest first."""
    call.vault.require(Thread, thread_id)
    return AttachmentView.page_of(call.vault.page(Attachment, thread_id, paging=query, where=lambda a: a.uploaded))


@routes("GET /v1/threads/{threadId}/attachments/{attachmentId}")
def get_attachment(call: GatewayCall, thread_id: str, attachment_id: str) -> Response:
    """The file's bytes, always as a download of type application/octet-stream."""
    return Response(200, download(call, thread_id, attachment_id), ANY_FILE, NEVER_RUN)


@routes("DELETE /v1/threads/{threadId}/attachments/{attachmentId}", status=204)
def delete_attachment(call: GatewayCall, thread_id: str, attachment_id: str) -> None:
    """Delete one attachment. Its message stays."""
    remove_attachment(call, thread_id, attachment_id)
