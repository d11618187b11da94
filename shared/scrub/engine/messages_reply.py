"""Restore a Messages reply's text, citations and tool arguments. Thinking stays as it is, because it is signed."""

from typing import Any

from shared.scrub.engine.restorer import Event, Restorer, Stream
from shared.scrub.engine.typed_fields import converted

_STREAMED_FIELD = {"text_delta": "text", "input_json_delta": "partial_json"}


class MessagesRestorer(Restorer):
    def message(self, message: dict[str, Any]) -> dict[str, Any]:
        restored = self._fields(message, "stop_sequence", "stop_details")
        if isinstance(message.get("content"), list):
            restored["content"] = [self._block(block) for block in message["content"]]
        return restored

    def events(self, event: Event) -> list[Event]:
        self.ended = self.ended or event.get("type") in ("message_stop", "error")
        match event.get("type"):
            case "message_start":
                return [{**event, "message": self.message(event["message"])}]
            case "content_block_start":
                return [{**event, "content_block": self._opening(event["index"], event["content_block"])}]
            case "content_block_delta":
                return [{**event, "delta": self._delta(event["index"], event["delta"])}]
            case "content_block_stop":
                return [*self.flush(event["index"]), event]
            case "message_delta":
                return [*self.flush(), {**event, "delta": self.message(event["delta"])}]
            case "message_stop":
                return [*self.flush(), event]
        return [event]

    def flush(self, only: int | None = None) -> list[Event]:
        return [
            {"type": "content_block_delta", "index": index, "delta": {"type": kind, _STREAMED_FIELD[kind]: held}}
            for (index, kind), stream in self._streams.items()
            if only in (None, index) and (held := stream.flush())
        ]

    def _block(self, block: dict[str, Any]) -> dict[str, Any]:
        restored = self._fields(block, "input", "citations")
        if block.get("type") == "text":
            restored["text"] = self._answer(block["text"])
        elif "input" in block and (schema := self._typed.get(block.get("name", ""))):
            restored["input"] = converted(restored["input"], schema)
        return restored

    def _opening(self, index: int, block: dict[str, Any]) -> dict[str, Any]:
        restored = self._fields(block, "input", "citations")
        if block.get("type") == "text":
            restored["text"] = self._stream(index, "text_delta").feed(block["text"])
        elif "input" in block:
            self._streams[index, "input_json_delta"] = self._json_stream(block.get("name", ""))
            return self._block(block)
        return restored

    def _delta(self, index: int, delta: dict[str, Any]) -> dict[str, Any]:
        if field := _STREAMED_FIELD.get(delta["type"]):
            return {**delta, field: self._stream(index, delta["type"]).feed(delta[field])}
        return self._fields(delta, "citation")

    def _stream(self, index: int, kind: str) -> Stream:
        if (index, kind) not in self._streams:
            self._streams[index, kind] = self._answer_stream() if kind == "text_delta" else self._json_stream("")
        return self._streams[index, kind]
