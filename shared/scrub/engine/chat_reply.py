"""Restore a reply of the Chat Completions API."""

from typing import Any

from shared.scrub import StreamRehydrator
from shared.scrub.engine.restorer import Event, Restorer

# In the order in which a model writes them. The first two come from compatible servers, unsigned.
_TEXTS = ("reasoning", "reasoning_content", "content", "refusal")


class ChatRestorer(Restorer):
    _last: Event

    def message(self, message: dict[str, Any]) -> dict[str, Any]:
        if not message.get("choices"):
            return message
        return {
            **message,
            "choices": [{**each, "message": self._message(each["message"])} for each in message["choices"]],
        }

    def events(self, event: Event) -> list[Event]:
        self.ended = self.ended or "error" in event
        if not event.get("choices"):
            return [event]
        self._last = event
        return [{**event, "choices": [self._choice(each) for each in event["choices"]]}]

    def flush(self) -> list[Event]:
        deltas = {index: self._with_held(index, {}) for index in {key[0] for key in self._streams}}
        choices = [{"index": index, "delta": delta, "finish_reason": None} for index, delta in deltas.items() if delta]
        return [{**self._last, "choices": choices}] if choices else []

    def _message(self, message: dict[str, Any]) -> dict[str, Any]:
        restored = self._fields(message, *_TEXTS, "annotations")
        if isinstance(message.get("content"), str):
            restored["content"] = self._answer(message["content"])
        if message.get("function_call"):
            restored["function_call"] = self._function(message["function_call"])
        if message.get("tool_calls"):
            restored["tool_calls"] = [self._call(call) for call in message["tool_calls"]]
        return restored

    def _call(self, call: dict[str, Any]) -> dict[str, Any]:
        if call.get("custom"):
            return {**call, "custom": self._fields(call["custom"], "input")}
        return {**call, "function": self._function(call["function"])}

    def _function(self, function: dict[str, Any]) -> dict[str, Any]:
        if not isinstance(function.get("arguments"), str):
            return self._fields(function, "arguments")
        return {**function, "arguments": self._json(function.get("name", ""), function["arguments"])}

    def _choice(self, choice: dict[str, Any]) -> dict[str, Any]:
        index, delta = choice.get("index", 0), self._fields(choice.get("delta") or {}, "annotations")
        started = [place for place, name in enumerate((*_TEXTS, "tool_calls", "function_call")) if delta.get(name)]
        for place, name in enumerate(_TEXTS):
            if delta.get(name) and isinstance(delta[name], str):
                if (index, name) not in self._streams:
                    self._streams[index, name] = (
                        self._answer_stream() if name == "content" else StreamRehydrator(self._map)
                    )
                delta[name] = self._streams[index, name].feed(delta[name])
            # Clients take a text to be complete once the next kind begins.
            if started and place < started[-1] and (index, name) in self._streams:
                _append(delta, name, self._streams.pop((index, name)).flush())
        if delta.get("function_call"):
            delta["function_call"] = self._piece((index, "function_call"), delta["function_call"], "arguments")
        if delta.get("tool_calls"):
            delta["tool_calls"] = [self._call_piece(index, call) for call in delta["tool_calls"]]
        if choice.get("finish_reason"):
            self.ended, delta = True, self._with_held(index, delta)
        return {**choice, "delta": delta}

    def _call_piece(self, index: int, call: dict[str, Any]) -> dict[str, Any]:
        kind, field = ("custom", "input") if call.get("custom") else ("function", "arguments")
        if not call.get(kind):
            return call
        return {**call, kind: self._piece((index, kind, call.get("index", 0)), call[kind], field)}

    def _piece(self, key: tuple[Any, ...], piece: dict[str, Any], field: str) -> dict[str, Any]:
        if key not in self._streams:
            is_json = field == "arguments"
            self._streams[key] = self._json_stream(piece.get("name") or "") if is_json else StreamRehydrator(self._map)
        return {**piece, field: self._streams[key].feed(piece[field])} if piece.get(field) else piece

    def _with_held(self, index: int, delta: dict[str, Any]) -> dict[str, Any]:
        for key in [key for key in self._streams if key[0] == index]:
            _, name, *call = key
            if not (held := self._streams.pop(key).flush()):
                continue
            if call:
                piece = {"index": call[0], name: {"input" if name == "custom" else "arguments": held}}
                delta["tool_calls"] = [*(delta.get("tool_calls") or []), piece]
            elif name == "function_call":
                delta[name] = delta.get(name) or {}
                _append(delta[name], "arguments", held)
            else:
                _append(delta, name, held)
        return delta


def _append(parent: dict[str, Any], name: str, held: str) -> None:
    if held:
        parent[name] = (parent.get(name) or "") + held
