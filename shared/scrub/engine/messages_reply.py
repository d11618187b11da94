"""Restore a reply's text, citations and tool arguments. Thinking stays as it is, because it is signed."""

from typing import Any

from shared.scrub import ScrubMap, StreamRehydrator, rehydrate

Event = dict[str, Any]
_STREAMED_FIELD = {"text_delta": "text", "input_json_delta": "partial_json"}


class ReplyRestorer:
    """For one reply. `text_is_json` says that structured output was asked for."""

    def __init__(self, scrub_map: ScrubMap, *, text_is_json: bool) -> None:
        self._map, self._text_is_json = scrub_map, text_is_json
        self._streams: dict[tuple[int, str], StreamRehydrator] = {}

    def message(self, message: dict[str, Any]) -> dict[str, Any]:
        restored = self._fields(message, "stop_sequence", "stop_details")
        if isinstance(message.get("content"), list):
            restored["content"] = [self._block(block) for block in message["content"]]
        return restored

    def events(self, event: Event) -> list[Event]:
        """What to pass on for one streamed event: itself, after any held text that it releases."""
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
            restored["text"] = rehydrate(block["text"], self._map, in_json=self._text_is_json)
        return restored

    def _opening(self, index: int, block: dict[str, Any]) -> dict[str, Any]:
        restored = self._fields(block, "input", "citations")
        if block.get("type") == "text":
            restored["text"] = self._stream(index, "text_delta").feed(block["text"])
        return restored

    def _delta(self, index: int, delta: dict[str, Any]) -> dict[str, Any]:
        if field := _STREAMED_FIELD.get(delta["type"]):
            return {**delta, field: self._stream(index, delta["type"]).feed(delta[field])}
        return self._fields(delta, "citation")

    def _stream(self, index: int, kind: str) -> StreamRehydrator:
        in_json = self._text_is_json or kind == "input_json_delta"
        return self._streams.setdefault((index, kind), StreamRehydrator(self._map, in_json=in_json))

    def _fields(self, parent: dict[str, Any], *names: str) -> dict[str, Any]:
        return {name: self._value(value) if name in names else value for name, value in parent.items()}

    def _value(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {self._value(key): self._value(each) for key, each in value.items()}
        if isinstance(value, list):
            return [self._value(each) for each in value]
        return rehydrate(value, self._map) if isinstance(value, str) else value
