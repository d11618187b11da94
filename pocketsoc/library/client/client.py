import re
from collections.abc import Iterator, Sequence
from typing import Literal, Unpack, cast, overload

from pocketsoc.library.client import shapes
from pocketsoc.library.client.connection import Connection
from pocketsoc.library.client.transport import OnText, Reply


class Client(Connection):
    """A client for one signed-in person. Threads may share it."""

    def create_thread(
        self,
        thread_type: shapes.ThreadType = "standard",
        *,
        keep_words: bool | None = None,
        assistant: str | None = None,
        idempotency_key: str | None = None,
    ) -> shapes.Thread:
        """With `keep_words` the person reads back exactly what they typed, and Claude reads tokens."""
        body = _given(type=thread_type, keepWords=keep_words, assistant=assistant)
        return cast(shapes.Thread, self.request("POST", "/v1/threads", body, idempotency_key=idempotency_key))

    def thread(self, thread_id: str) -> shapes.Thread:
        return cast(shapes.Thread, self.request("GET", _thread(thread_id)))

    def threads(self) -> Iterator[shapes.Thread]:
        """Newest first."""
        return self.list("/v1/threads")

    def complete_thread(self, thread_id: str) -> shapes.CompletedThread:
        return cast(shapes.CompletedThread, self.request("POST", f"{_thread(thread_id)}/complete"))

    def delete_thread(self, thread_id: str) -> None:
        self.request("DELETE", _thread(thread_id))

    @overload
    def send(
        self, thread_id: str, text: str, *, reply: Literal[True] = True, **options: Unpack[shapes.SendOptions]
    ) -> shapes.Answered | shapes.Flagged: ...

    @overload
    def send(
        self, thread_id: str, text: str, *, reply: bool, **options: Unpack[shapes.SendOptions]
    ) -> shapes.Answered | shapes.Saved | shapes.Flagged: ...

    def send(
        self,
        thread_id: str,
        text: str,
        *,
        reply: bool = True,
        on_pii: Literal["card", "abstract"] | None = None,
        history: Sequence[shapes.Turn] = (),
        attachment_ids: Sequence[str] = (),
        on_text: OnText | None = None,
        idempotency_key: str | None = None,
    ) -> object:
        """`reply=False` saves the message without calling Soc. `on_text` gets the whole reply so far as it grows."""
        turns = [{"role": turn["role"], "text": turn["text"]} for turn in history]
        body = _given(
            text=text, onPii=on_pii, history=turns, attachmentIds=attachment_ids, reply=None if reply else False
        )
        return self._turn(f"{_thread(thread_id)}/messages", body, idempotency_key, on_text)

    def messages(self, thread_id: str) -> Iterator[shapes.Message]:
        """Oldest first."""
        return self.list(f"{_thread(thread_id)}/messages")

    def confirm_card(
        self, token: str, items: Sequence[shapes.Decision], *, on_text: OnText | None = None
    ) -> shapes.Answered:
        """If the card's message was sent with `reply=False`, the result is a `Saved` instead."""
        return cast(shapes.Answered, self._turn("/v1/cards/confirm", {"token": token, "items": items}, None, on_text))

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

    def scrub(
        self,
        texts: str | Sequence[str],
        scrub_map: str | None = None,
        *,
        known: Sequence[str | shapes.Known] = (),
        bucket: Sequence[Literal["AMOUNT", "DATE"]] = (),
        stand_ins: Literal["tokens", "names"] | None = None,
    ) -> shapes.Scrubbed:
        """`known` values are hidden even if not detected; a string among them is a person's name."""
        if isinstance(known, str):
            raise TypeError("known takes a list")
        entities = [{"value": each} if isinstance(each, str) else each for each in known]
        listed = [texts] if isinstance(texts, str) else texts
        body = _given(texts=listed, map=scrub_map, known=entities, bucket=bucket, standIns=stand_ins)
        return cast(shapes.Scrubbed, self.request("POST", "/v1/scrub", body))

    @overload
    def rehydrate(self, text: str, scrub_map: str, *, in_json: bool | None = None) -> str: ...

    @overload
    def rehydrate(self, text: list[str], scrub_map: str, *, in_json: bool | None = None) -> list[str]: ...

    def rehydrate(self, text: str | list[str], scrub_map: str, *, in_json: bool | None = None) -> str | list[str]:
        """One text gives one text, and a list gives a list. With `in_json`, values are escaped for JSON source."""
        if not isinstance(text, str):
            return [self.rehydrate(each, scrub_map, in_json=in_json) for each in text]
        return str(self.request("POST", "/v1/rehydrate", _given(text=text, map=scrub_map, inJson=in_json))["text"])

    def sharing(self) -> shapes.Sharing:
        """The types of detail that Soc may read in own-words threads."""
        return cast(shapes.Sharing, self.request("GET", "/v1/account/sharing"))

    def set_sharing(self, types: Sequence[str]) -> shapes.Sharing:
        return cast(shapes.Sharing, self.request("PUT", "/v1/account/sharing", {"types": types}))

    def consent(self) -> shapes.Consent:
        return cast(shapes.Consent, self.request("GET", "/v1/account/consent"))

    def set_consent(self, tier: shapes.ConsentTier, version: str) -> shapes.Consent:
        """`version` is that of the wording which the person was shown."""
        return cast(shapes.Consent, self.request("PUT", "/v1/account/consent", {"tier": tier, "version": version}))

    def retention(self) -> shapes.Retention:
        return cast(shapes.Retention, self.request("GET", "/v1/account/retention"))

    def set_retention(
        self, *, conversation_days: int | None = None, summary_days: int | None = None, apply_to_existing: bool = False
    ) -> shapes.ChangedRetention:
        body = {
            "conversationDays": conversation_days,
            "summaryDays": summary_days,
            "applyToExisting": apply_to_existing,
        }
        return cast(shapes.ChangedRetention, self.request("PUT", "/v1/account/retention", body))

    def lock_state(self) -> shapes.LockState:
        return cast(shapes.LockState, self.request("GET", "/v1/account/lock"))

    def lock(self, passphrase: str) -> str:
        """Set a passphrase, and leave the account open for this client. Returns the recovery code, given only once."""
        secrets = self.request("POST", "/v1/account/lock", {"passphrase": passphrase})
        self._unlock_token = secrets["unlockToken"]
        return str(secrets["recoveryCode"])

    def remove_lock(self, *, passphrase: str | None = None, recovery_code: str | None = None) -> None:
        self.request("POST", "/v1/account/lock/remove", _given(passphrase=passphrase, recoveryCode=recovery_code))
        self._unlock_token = None

    def unlock(self, passphrase: str) -> None:
        """Open a locked account for this client. The token is kept in memory only."""
        self._unlock_token = self.request("POST", "/v1/account/unlock", {"passphrase": passphrase})["unlockToken"]

    def relock(self) -> None:
        """End every unlock token, on every device."""
        self._unlock_token = None
        self.request("DELETE", "/v1/account/unlock")

    def lock_reset(self) -> shapes.LockReset:
        """Show a pending one wherever the passphrase is asked for."""
        return cast(shapes.LockReset, self.request("GET", "/v1/account/lock/reset"))

    def request_lock_reset(self) -> shapes.LockReset:
        """After seven days, all locked content is discarded and the lock is removed."""
        return cast(shapes.LockReset, self.request("POST", "/v1/account/lock/reset"))

    def cancel_lock_reset(self) -> None:
        self.request("DELETE", "/v1/account/lock/reset")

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


def _given(**fields: object) -> dict[str, object]:
    return {name: value for name, value in fields.items() if value is not None}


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
