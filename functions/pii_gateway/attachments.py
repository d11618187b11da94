"""Files that go with a message. They are sealed, but neither scanned nor sent to Claude."""

from datetime import timedelta

from functions.pii_gateway.threads import require_open
from functions.pii_gateway.wiring import GatewayCall
from shared.aws.dynamo import PRESENT, retry_conflicts
from shared.core.errors import Conflict, NotFound, Problem
from shared.store.attachment_files import discard, file_due, file_name
from shared.store.conversations import Attachment, Message, Thread, ThreadType
from shared.store.idempotency import Attempt
from shared.store.vault import Change, Remove, Suspended, Vault

UNSENT_LIFETIME = timedelta(days=1)
ANY_FILE = "application/octet-stream"
# The type is stored in clear, so it must be one of ours and never the caller's own words.
MEDIA_TYPES = frozenset(
    {
        *("application/pdf", "text/plain", "video/mp4", "audio/mp4", "audio/mpeg", "audio/ogg", "audio/wav"),
        *("audio/webm", "image/gif", "image/heic", "image/jpeg", "image/png", "image/webp"),
    }
)


def upload(call: GatewayCall, thread_id: str, content: bytes, content_type: str) -> Attachment:
    vault = call.vault
    media_type = content_type.partition(";")[0].strip().lower()
    if media_type.startswith("multipart/"):
        raise Problem(415, "multipart_not_supported", "Send the file's bytes as the body, not as a form.")
    if not content:
        raise Problem(422, "empty_attachment", "The body is empty. Send the file's bytes as the body.")

    def write(attempt: Attempt) -> None:
        thread, now = vault.require(Thread, thread_id), vault.now()
        require_open(thread)
        if thread.type is ThreadType.SOLO:
            raise Problem(422, "attachments_not_allowed", "A solo thread stores nothing, so it takes no attachments.")
        attachment = Attachment(
            thread_id=thread_id,
            id=attempt.result_id,
            media_type=media_type if media_type in MEDIA_TYPES else ANY_FILE,
            size=len(content),
            created_at=now,
        )
        _store(call, attachment, content, attempt)

    return find_attachment(vault, thread_id, call.once.create(write))


def _store(call: GatewayCall, attachment: Attachment, content: bytes, attempt: Attempt) -> None:
    """Record, upload, confirm. Each try has an id of its own, so none can write over a file that was removed."""
    vault, files = call.vault, call.deps.files
    end = attachment.created_at + UNSENT_LIFETIME
    attachment = attachment.but(expires_at=end)
    thread_exists = vault.table.check(vault.owner, Thread.key(attachment.thread_id), PRESENT)
    revs = vault.write(thread_exists, attachment, file_due(attachment.path, end))
    files.put(vault, file_name(attachment.path), content)
    try:
        vault.write(thread_exists, attachment.but(uploaded=True, rev=revs[attachment.sort_key]), *attempt.changes)
    except (Conflict, Suspended):
        discard(vault, files, attachment.path)
        raise


def find_attachment(vault: Vault, thread_id: str, attachment_id: str) -> Attachment:
    vault.require(Thread, thread_id)
    attachment = vault.require(Attachment, thread_id, attachment_id)
    if not attachment.uploaded:
        raise NotFound
    return attachment


def download(call: GatewayCall, thread_id: str, attachment_id: str) -> bytes:
    return call.deps.files.get(call.vault, file_name(find_attachment(call.vault, thread_id, attachment_id).path))


def remove_attachment(call: GatewayCall, thread_id: str, attachment_id: str) -> None:
    vault = call.vault

    def hide() -> Attachment:
        attachment = find_attachment(vault, thread_id, attachment_id)
        vault.write(Remove(attachment), file_due(attachment.path, vault.now()))
        return attachment

    discard(vault, call.deps.files, retry_conflicts(hide).path)


def claims(vault: Vault, thread: Thread, message: Message) -> list[Change]:
    """To be written with a new message, so that its attachments are its alone and expire with it."""
    keys = [Attachment.key(message.thread_id, attachment_id) for attachment_id in message.attachment_ids]
    if len(set(keys)) < len(keys):
        raise Problem(422, "invalid_request", "attachmentIds: an id is given twice")
    attachments = [attachment for attachment in vault.get_many(Attachment, keys) if attachment.uploaded]
    if len(attachments) < len(keys):
        detail = "An attachment was not uploaded to this thread, was deleted, or was left unsent for a day."
        raise Problem(422, "unknown_attachment", detail)
    if any(attachment.message_id for attachment in attachments):
        if vault.require(Thread, thread.id).rev != thread.rev:  # The other message may be this one's first try.
            raise Conflict
        raise Problem(409, "attachment_in_use", "An attachment already belongs to another message.")
    end = message.expires_at or vault.account.conversation_expiry(message.created_at)
    return [
        *(attachment.but(message_id=message.id, expires_at=end) for attachment in attachments),
        *(file_due(attachment.path, end) for attachment in attachments),
    ]
