"""Restore a stream of server-sent events, however its bytes are cut."""

import json
import re

from shared.scrub.engine.restorer import Event, Restorer

_LINE_END = re.compile(rb"\r\n|\n|\r")


class EventStream:
    """Feed it the upstream's bytes and pass on what it returns. If `ended` is false at the end, the reply was cut."""

    def __init__(self, restorer: Restorer) -> None:
        self._restorer = restorer
        self._partial_line, self._after_return = b"", False
        self._lines: list[str] = []

    @property
    def ended(self) -> bool:
        return self._restorer.ended

    def feed(self, chunk: bytes) -> bytes:
        if not chunk:
            return b""
        text = chunk.removeprefix(b"\n") if self._after_return else chunk  # the second half of a CRLF
        self._after_return = chunk.endswith(b"\r")
        *lines, self._partial_line = _LINE_END.split(self._partial_line + text)
        frames = []
        for line in lines:
            if line:
                self._lines.append(line.decode(errors="replace"))
            elif self._lines:
                frames.append(self._restore(self._lines))
                self._lines = []
        return "".join(frames).encode()

    def _restore(self, lines: list[str]) -> str:
        data = "\n".join(line[5:].removeprefix(" ") for line in lines if line.startswith("data:"))
        unchanged = "\n".join([*lines, "\n"])
        name = next((line[6:].strip() for line in lines if line.startswith("event:")), None)
        if data == "[DONE]":
            self._restorer.ended = True
            return "".join(frame(each) for each in self._restorer.flush()) + unchanged
        try:
            event = json.loads(data)
        except ValueError:
            return unchanged
        if not isinstance(event, dict):
            return unchanged
        return "".join(frame(each, name) for each in self._restorer.events(event))


def frame(event: Event, name: str | None = None) -> str:
    """Chat Completions' events have neither a type nor a name."""
    name = event.get("type", name)
    return (f"event: {name}\n" if name else "") + f"data: {json.dumps(event)}\n\n"
