import re
from collections.abc import Iterator, Sequence
from typing import Literal, cast

from pocketsoc.library.client import shapes
from pocketsoc.library.client.connection import Connection
from pocketsoc.library.client.transport import Reply


class Client(Connection):
    """A client for one signed-in person. Threads may share it."""

    def create_thread(
        self, thread_type: shapes.ThreadType = "standard", *, idempotency_key: str | None = None
    ) -> shapes.Thread:
        body = {"type": thread_type}
        return cast(shapes.Thread, self.request("POST", "/v1/threads", body, idempotency_key=idempotency_key))

    def threads(self) -> Iterator[shapes.Thread]:
        """Newest first."""
        return self.list("/v1/threads")

    def complete_thread(self, thread_id: str) -> shapes.CompletedThread:
        return cast(shapes.CompletedThread, self.request("POST", f"{_thread(thread_id)}/complete"))

    def delete_thread(self, thread_id: str) -> None:
        self.request("DELETE", _thread(thread_id))

    def send(
        self,
        thread_id: str,
        text: str,
        *,
        on_pii: Literal["card", "abstract"] = "card",
        history: Sequence[shapes.Turn] = (),
        attachment_ids: Sequence[str] = (),
        idempotency_key: str | None = None,
    ) -> shapes.Answered | shapes.Flagged:
        turns = [{"role": turn["role"], "text": turn["text"]} for turn in history]
        body = {"text": text, "onPii": on_pii, "history": turns, "attachmentIds": attachment_ids}
        result = self.request("POST", f"{_thread(thread_id)}/messages", body, idempotency_key=idempotency_key)
        return cast(shapes.Answered | shapes.Flagged, result)

    def messages(self, thread_id: str) -> Iterator[shapes.Message]:
        """Oldest first."""
        return self.list(f"{_thread(thread_id)}/messages")

    def confirm_card(self, token: str, items: Sequence[shapes.Suggestion | shapes.Dismissal]) -> shapes.Answered:
        return cast(shapes.Answered, self.request("POST", "/v1/cards/confirm", {"token": token, "items": items}))

    def suggest(self, token: str) -> Sequence[shapes.Suggestion]:
        return cast(Sequence[shapes.Suggestion], self.request("POST", "/v1/cards/suggest", {"token": token})["items"])

    def add_memory(
        self, kind: shapes.MemoryKind, memory: shapes.NewMemory, *, idempotency_key: str | None = None
    ) -> shapes.Memory:
        path = f"/v1/{_segment(kind)}"
        return cast(shapes.Memory, self.request("POST", path, memory, idempotency_key=idempotency_key))

    def memories(self, kind: shapes.MemoryKind | Literal["summaries"]) -> Iterator[shapes.Memory]:
        """Newest first."""
        return self.list(f"/v1/{_segment(kind)}")

    def scrub(self, texts: Sequence[str], scrub_map: str | None = None) -> shapes.Scrubbed:
        return cast(shapes.Scrubbed, self.request("POST", "/v1/scrub", {"texts": texts, "map": scrub_map}))

    def rehydrate(self, text: str, scrub_map: str) -> str:
        return str(self.request("POST", "/v1/rehydrate", {"text": text, "map": scrub_map})["text"])

    def consent(self) -> shapes.Consent:
        return cast(shapes.Consent, self.request("GET", "/v1/account/consent"))

    def set_consent(self, tier: shapes.ConsentTier, version: str) -> shapes.Consent:
        """`version` is that of the wording which the person was shown."""
        return cast(shapes.Consent, self.request("PUT", "/v1/account/consent", {"tier": tier, "version": version}))

    def retention(self) -> shapes.Retention:
        return cast(shapes.Retention, self.request("GET", "/v1/account/retention"))

    def set_retention(
        self, *, conversation_days: int | None = None, summary_days: int | None = None, apply_to_existing: bool = False
    ) -> shapes.Retention:
        body = {
            "conversationDays": conversation_days,
            "summaryDays": summary_days,
            "applyToExisting": apply_to_existing,
        }
        return cast(shapes.Retention, self.request("PUT", "/v1/account/retention", body))

    def unlock(self, passphrase: str) -> None:
        """Open a locked account for this client. The token is kept in memory only."""
        self._unlock_token = self.request("POST", "/v1/account/unlock", {"passphrase": passphrase})["unlockToken"]

    def relock(self) -> None:
        """End every unlock token, on every device."""
        self._unlock_token = None
        self.request("DELETE", "/v1/account/unlock")

    def export_files(self, passphrase: str | None = None) -> Iterator[shapes.ExportFile]:
        """The export as one file, or as several if it is large. Each is fetched when it is reached."""
        first = self._call("POST", "/v1/account/export", {"passphrase": passphrase})
        if first.status != 202:
            yield _file(first)
            return
        cursor = first.json()["cursor"]
        while cursor:
            part = self._call("POST", "/v1/account/export/parts", {"cursor": cursor, "passphrase": passphrase})
            yield _file(part)
            cursor = part.headers["export-cursor"]

    def deletion(self) -> shapes.Deletion:
        return cast(shapes.Deletion, self.request("GET", "/v1/account/deletion"))

    def request_deletion(self) -> shapes.RequestedDeletion:
        return cast(shapes.RequestedDeletion, self.request("POST", "/v1/account/deletion"))

    def cancel_deletion(self) -> None:
        self.request("DELETE", "/v1/account/deletion")

    def receipt(self, code: str) -> shapes.Receipt:
        """Needs no sign-in."""
        return cast(shapes.Receipt, self._app.send("POST", "/v1/receipts/fetch", {"code": code}, {}).json())


def _segment(identifier: str) -> str:
    """Arguments in the wrong order would otherwise put a person's text in a URL, and so in access logs."""
    if not re.fullmatch(r"[A-Za-z0-9_-]{1,128}", identifier):
        raise ValueError("that is not an id; check the order of the arguments")
    return identifier


def _thread(thread_id: str) -> str:
    return f"/v1/threads/{_segment(thread_id)}"


def _file(reply: Reply) -> shapes.ExportFile:
    name = reply.headers.get_filename("")
    if not re.fullmatch(r"\w[\w.-]*", name):  # Callers use it as a path.
        raise reply.unexpected()
    return shapes.ExportFile(name, reply.body)
