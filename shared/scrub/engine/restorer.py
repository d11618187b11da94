"""What restoring a reply takes in every API. Each API has a subclass."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from shared.scrub import ScrubMap, StreamRehydrator, rehydrate
from shared.scrub.engine.typed_fields import Schema, converted

Event = dict[str, Any]


class WholeJson:
    """Holds streamed JSON back until it is complete, because a field's type depends on where it stands."""

    def __init__(self, restore: Callable[[str], str]) -> None:
        self._restore, self._held = restore, ""

    def feed(self, chunk: str) -> str:
        self._held += chunk
        if not chunk.rstrip().endswith("}"):
            return ""
        try:
            json.loads(self._held)
        except ValueError:
            return ""
        return self.flush()

    def flush(self) -> str:
        held, self._held = self._held, ""
        return self._restore(held)


Stream = StreamRehydrator | WholeJson


class Restorer(ABC):
    """For one reply. `typed` has the app's own form of each widened schema, by tool name; None is structured output."""

    def __init__(self, scrub_map: ScrubMap, typed: Mapping[str | None, Schema], *, text_is_json: bool) -> None:
        self._map, self._typed, self._text_is_json = scrub_map, typed, text_is_json
        self._streams: dict[Any, Stream] = {}
        self.ended = False
        """Whether the stream's last event, or an error, has been seen."""

    @abstractmethod
    def message(self, message: dict[str, Any]) -> dict[str, Any]:
        """A reply that was not streamed."""

    @abstractmethod
    def events(self, event: Event) -> list[Event]:
        """What to pass on for one streamed event: itself, after any held text that it releases."""

    @abstractmethod
    def flush(self) -> list[Event]:
        """Events with all the text that is still held."""

    def _answer(self, text: str) -> str:
        return self._json(None, text) if self._text_is_json else rehydrate(text, self._map)

    def _answer_stream(self) -> Stream:
        return self._json_stream(None) if self._text_is_json else StreamRehydrator(self._map)

    def _json(self, tool: str | None, source: str) -> str:
        restored = rehydrate(source, self._map, in_json=True)
        if tool not in self._typed:
            return restored
        try:
            parsed = json.loads(restored)
        except ValueError:  # cut short by the token limit
            return restored
        typed = converted(parsed, self._typed[tool])
        return restored if typed == parsed else json.dumps(typed, ensure_ascii=False)

    def _json_stream(self, tool: str | None) -> Stream:
        return (
            WholeJson(partial(self._json, tool)) if tool in self._typed else StreamRehydrator(self._map, in_json=True)
        )

    def _fields(self, parent: dict[str, Any], *names: str) -> dict[str, Any]:
        return {name: self._value(value) if name in names else value for name, value in parent.items()}

    def _value(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {self._value(key): self._value(each) for key, each in value.items()}
        if isinstance(value, list):
            return [self._value(each) for each in value]
        return rehydrate(value, self._map) if isinstance(value, str) else value
