"""Restore a reply of the Responses API, which repeats each text in full after its deltas."""

from typing import Any

from shared.scrub import StreamRehydrator
from shared.scrub.engine.restorer import Event, Restorer, Stream

_STREAMED = {
    "response.output_text": "text",
    "response.refusal": "refusal",
    "response.reasoning_text": "text",
    "response.reasoning_summary_text": "text",
    "response.function_call_arguments": "arguments",
    "response.custom_tool_call_input": "input",
}
_LAST = ("response.completed", "response.incomplete", "response.failed", "error")


class ResponsesRestorer(Restorer):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._tools: dict[Any, str] = {}  # the tool that each output item calls
        self._last_deltas: dict[Any, Event] = {}
        self._added = 0

    def message(self, message: dict[str, Any]) -> dict[str, Any]:
        restored = self._fields(message, "instructions", "output_text")
        if message.get("output"):
            restored["output"] = [self._item(item) for item in message["output"]]
        return restored

    def events(self, event: Event) -> list[Event]:
        kind, _, stage = str(event.get("type")).rpartition(".")
        if kind in _STREAMED and stage == "delta":
            return self._numbered([self._delta(kind, event)])
        self.ended = self.ended or event.get("type") in _LAST
        held = self._held(event) if stage == "done" or self.ended else []
        restored = self._fields(event, "annotation")
        if kind in _STREAMED and (field := _STREAMED[kind]) in event:
            name = self._tools.get(event.get("output_index"), "")
            restored[field] = self._item({"type": kind.removeprefix("response."), "name": name, field: event[field]})[
                field
            ]
        if event.get("response"):
            restored["response"] = self.message(event["response"])
        if event.get("item"):
            self._tools[event.get("output_index")] = event["item"].get("name", "")
        restored |= {name: self._item(event[name]) for name in ("item", "part") if event.get(name)}
        if "sequence_number" in event:
            held = [{**each, "sequence_number": event["sequence_number"]} for each in held]
        return self._numbered([*held, restored])

    def flush(self) -> list[Event]:
        return self._held({})

    def _item(self, item: dict[str, Any]) -> dict[str, Any]:
        """An output item, or a part of one."""
        restored = self._fields(item, "text", "refusal", "input", "annotations")
        if item.get("type") == "output_text" and item.get("text"):
            restored["text"] = self._answer(item["text"])
        if isinstance(item.get("arguments"), str):
            restored["arguments"] = self._json(item.get("name", ""), item["arguments"])
        for name in ("content", "summary"):
            if isinstance(item.get(name), list):
                restored[name] = [self._item(part) for part in item[name]]
        return restored

    def _delta(self, kind: str, event: Event) -> Event:
        key = event.get("output_index"), event.get("content_index"), event.get("summary_index"), kind
        if key not in self._streams:
            self._streams[key] = self._new_stream(kind, event)
        self._last_deltas[key] = event
        return {**event, "delta": self._streams[key].feed(event["delta"])}

    def _new_stream(self, kind: str, event: Event) -> Stream:
        if _STREAMED[kind] == "arguments":
            return self._json_stream(self._tools.get(event.get("output_index"), ""))
        return self._answer_stream() if kind == "response.output_text" else StreamRehydrator(self._map)

    def _held(self, ending: Event) -> list[Event]:
        """A last delta for each text of the part, item or response that `ending` closes."""
        names = ("output_index", "content_index", "summary_index")
        keys = [key for key in self._streams if all(ending.get(name) in (None, key[n]) for n, name in enumerate(names))]
        return [{**self._last_deltas[key], "delta": held} for key in keys if (held := self._streams.pop(key).flush())]

    def _numbered(self, events: list[Event]) -> list[Event]:
        """Each event that we add moves the later ones' numbers up."""
        first, self._added = self._added, self._added + len(events) - 1
        return [
            {**event, "sequence_number": event["sequence_number"] + shift} if "sequence_number" in event else event
            for shift, event in enumerate(events, first)
        ]
