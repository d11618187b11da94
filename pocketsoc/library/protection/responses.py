"""Rewrite the HTTP response itself, so that raw, streamed and parsed access all see restored text."""

import json
from collections.abc import AsyncIterator, Iterator
from datetime import timedelta
from typing import Any

import httpx2

from shared.scrub.engine.restorer import Restorer
from shared.scrub.engine.sse import EventStream


def restored_body(original: httpx2.Response, restorer: Restorer) -> httpx2.Response:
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


def restored_stream(original: httpx2.Response, restorer: Restorer) -> httpx2.Response:
    return _like(original, stream=_RestoredEvents(original, restorer))


def _like(original: httpx2.Response, **body: Any) -> httpx2.Response:
    stale = ("content-encoding", "content-length", "transfer-encoding")
    headers = [(name, value) for name, value in original.headers.multi_items() if name not in stale]
    return httpx2.Response(
        original.status_code, headers=headers, request=original.request, extensions=original.extensions, **body
    )


class _RestoredEvents(httpx2.SyncByteStream, httpx2.AsyncByteStream):
    def __init__(self, original: httpx2.Response, restorer: Restorer) -> None:
        self._original, self._events = original, EventStream(restorer)

    @property
    def elapsed(self) -> timedelta:
        return self._original.elapsed

    def __iter__(self) -> Iterator[bytes]:
        for chunk in self._original.iter_bytes():
            yield self._events.feed(chunk)
        self._require_end()

    async def __aiter__(self) -> AsyncIterator[bytes]:
        async for chunk in self._original.aiter_bytes():
            yield self._events.feed(chunk)
        self._require_end()

    def close(self) -> None:
        self._original.close()

    async def aclose(self) -> None:
        await self._original.aclose()

    def _require_end(self) -> None:
        """The SDK alone would end quietly, and here that could lose held text unnoticed."""
        if not self._events.ended:
            raise httpx2.RemoteProtocolError("The stream ended before message_stop", request=self._original.request)
