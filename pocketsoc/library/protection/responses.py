"""Rewrite the HTTP response itself, so that raw, streamed and parsed access all see restored text."""

import json
from collections.abc import AsyncIterator, Iterator
from datetime import timedelta
from typing import Any

import httpx2
from anthropic import AsyncStream, Stream

from pocketsoc.library.protection.reply import Event, ReplyRestorer


def restored_body(original: httpx2.Response, restorer: ReplyRestorer) -> httpx2.Response:
    """`original` must have been read."""
    try:
        message = original.json()
    except ValueError:
        return original  # a proxy's page, say: the SDK reports it in its own way
    if not isinstance(message, dict):
        return original
    restored = _like(original, content=json.dumps(restorer.message(message)).encode())
    restored.elapsed = original.elapsed
    return restored


def restored_stream(original: httpx2.Response, restorer: ReplyRestorer) -> httpx2.Response:
    return _like(original, stream=_RestoredEvents(original, restorer))


def _like(original: httpx2.Response, **body: Any) -> httpx2.Response:
    stale = ("content-encoding", "content-length", "transfer-encoding")
    headers = [(name, value) for name, value in original.headers.multi_items() if name not in stale]
    return httpx2.Response(
        original.status_code, headers=headers, request=original.request, extensions=original.extensions, **body
    )


class _RestoredEvents(httpx2.SyncByteStream, httpx2.AsyncByteStream):
    def __init__(self, original: httpx2.Response, restorer: ReplyRestorer) -> None:
        self._original, self._restorer = original, restorer
        self._ended = False

    @property
    def elapsed(self) -> timedelta:
        return self._original.elapsed

    def __iter__(self) -> Iterator[bytes]:
        for event in Stream.raw_events(self._original):
            yield self._restore(event.event, event.data)
        self._require_end()

    async def __aiter__(self) -> AsyncIterator[bytes]:
        async for event in AsyncStream.raw_events(self._original):
            yield self._restore(event.event, event.data)
        self._require_end()

    def close(self) -> None:
        self._original.close()

    async def aclose(self) -> None:
        await self._original.aclose()

    def _restore(self, name: str | None, data: str) -> bytes:
        self._ended = self._ended or name in ("message_stop", "error")
        if name and name.startswith(("message_", "content_block_")) and data:
            return b"".join(map(_frame, self._restorer.events(json.loads(data))))
        lines = [f"event: {name}"] if name else []
        return "\n".join([*lines, *(f"data: {line}" for line in data.split("\n")), "\n"]).encode()

    def _require_end(self) -> None:
        """The SDK alone would end quietly, and here that could lose held text unnoticed."""
        if not self._ended:
            raise httpx2.RemoteProtocolError("The stream ended before message_stop", request=self._original.request)


def _frame(event: Event) -> bytes:
    return f"event: {event['type']}\ndata: {json.dumps(event)}\n\n".encode()
