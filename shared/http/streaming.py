"""Answers that are sent as they are made."""

import json
from collections.abc import Generator, Mapping
from dataclasses import dataclass, field

from shared.http.response import Response

EVENT_STREAM = "text/event-stream"


@dataclass(frozen=True, repr=False)
class StreamedResponse(Response):
    """The server sends each chunk at once, and closes `chunks` if the client hangs up."""

    chunks: Generator[bytes, None, None] = field(kw_only=True)
    content_type: str = EVENT_STREAM


def server_sent_event(name: str, data: Mapping[str, object] | bytes) -> bytes:
    """Bytes must be JSON on one line."""
    return b"event: %s\ndata: %s\n\n" % (name.encode(), data if isinstance(data, bytes) else json.dumps(data).encode())
