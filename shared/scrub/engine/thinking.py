"""Recover from the 400 that Claude gives when the history before a signed thinking block has changed.

Scrubbing changes a history when a later turn gives away a value that was missed in an earlier one. The thinking
may hold that very value, so it is removed here rather than left for the API to drop.
"""

import re
from typing import Any

from shared.scrub.engine.messages_request import SIGNED_BLOCKS

_STALE = re.compile(
    rb"bound to a different conversation|Invalid `(?:signature|data)` in `(?:redacted_)?thinking` block"
)


def without_stale_thinking(body: dict[str, Any], status: int, error: bytes) -> dict[str, Any] | None:
    """The body to send once more, or None if this error has another cause."""
    if status != 400 or not _STALE.search(error):
        return None
    messages = []
    for message in body.get("messages", []):
        if not isinstance(message.get("content"), list):
            messages.append(message)
        elif kept := [block for block in message["content"] if block.get("type") not in SIGNED_BLOCKS]:
            messages.append({**message, "content": kept})
    return None if messages == body.get("messages", []) else {**body, "messages": messages}
