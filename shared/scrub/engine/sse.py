"""Restore a stream of server-sent events, however its bytes are cut."""

import json
import re

from shared.scrub.engine.messages_reply import ReplyRestorer

_LINE_END = re.compile(rb"\r\n|\n|\r")


class EventStream:
    """Feed it the upstream's bytes and pass on what it returns. If `ended` is false at the end, the reply was cut."""

    def __init__(self, restorer: ReplyRestorer) -> None:
        self._restorer = restorer
        self._partial_line, self._after_return = b"", False
        self._lines: list[str] = []
        self.ended = False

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
        try:
            event = json.loads(data)
        except ValueError:
            event = None
        if not isinstance(event, dict):
            return "\n".join([*lines, "\n"])
        self.ended = self.ended or event.get("type") in ("message_stop", "error")
        return "".join(f"event: {e['type']}\ndata: {json.dumps(e)}\n\n" for e in self._restorer.events(event))
