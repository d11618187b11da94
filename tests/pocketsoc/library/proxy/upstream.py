"""Anthropic's and OpenAI's APIs on loopback. It records what it receives, and by default echoes the last text.

A script returns a reply as Anthropic's content blocks, which are then put in the shape of the API that was called.
"""

import json
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.pocketsoc.library.protection.conftest import events as messages_events

USAGE = {"input_tokens": 9, "output_tokens": 1, "total_tokens": 10}


def echo(body):
    said = body.get("messages") or body["input"]
    said = said if isinstance(said, str) else said[-1]["content"]
    return [{"type": "text", "text": said if isinstance(said, str) else said[-1]["text"]}]


def pieces(text, size):
    return [text[start : start + size] for start in range(0, len(text), size)]


def messages(blocks, size):
    reason = "tool_use" if blocks[-1]["type"] == "tool_use" else "end_turn"
    reply = {"id": "msg_1", "type": "message", "role": "assistant", "model": "m", "content": blocks}
    reply |= {"stop_reason": reason, "usage": {**USAGE, "cache_read_input_tokens": 5}}
    return reply, list(messages_events(reply, size))


def chat(blocks, size):
    message, deltas = {"role": "assistant", "content": None}, [{"role": "assistant", "content": ""}]
    for block in blocks:
        if block["type"] == "tool_use":
            calls, arguments = message.setdefault("tool_calls", []), json.dumps(block["input"])
            call = {"id": block["id"], "type": "function", "function": {"name": block["name"], "arguments": ""}}
            parts = [call, *({"function": {"arguments": piece}} for piece in pieces(arguments, size))]
            deltas += [{"tool_calls": [{"index": len(calls), **part}]} for part in parts]
            calls.append({**call, "function": {"name": block["name"], "arguments": arguments}})
        else:
            field = "content" if block["type"] == "text" else "reasoning"
            message[field] = block[block["type"]]
            deltas += [{field: piece} for piece in pieces(message[field], size)]
    head = {"id": "chatcmpl-1", "created": 1, "model": "m", "object": "chat.completion.chunk"}
    end = {"index": 0, "finish_reason": "tool_calls" if "tool_calls" in message else "stop"}
    usage = {"prompt_tokens": 9, "completion_tokens": 1, "total_tokens": 10}
    choices = [*({"index": 0, "delta": delta, "finish_reason": None} for delta in deltas), {**end, "delta": {}}]
    stream = [*({**head, "choices": [choice]} for choice in choices), {**head, "choices": [], "usage": usage}, "[DONE]"]
    return {**head, "object": "chat.completion", "choices": [{**end, "message": message}], "usage": usage}, stream


def output_item(index, block, size):
    """The item, and its events."""
    at = {"output_index": index, "item_id": f"item_{index}"}
    if block["type"] == "tool_use":
        kind, field, whole, part = "function_call_arguments", "arguments", json.dumps(block["input"]), None
        empty = {"type": "function_call", "call_id": block["id"], "name": block["name"], "arguments": ""}
        full = {"arguments": whole}
    elif block["type"] == "text":
        kind, field, whole, at = "output_text", "text", block["text"], {**at, "content_index": 0, "logprobs": []}
        part, part_kind = {"type": "output_text", "text": whole, "annotations": []}, "content_part"
        empty, full = {"type": "message", "role": "assistant", "content": []}, {"content": [part]}
    else:
        kind, field, whole, at = "reasoning_summary_text", "text", block["thinking"], {**at, "summary_index": 0}
        part, part_kind = {"type": "summary_text", "text": whole}, "reasoning_summary_part"
        empty, full = {"type": "reasoning", "summary": [], "encrypted_content": block["signature"]}, {"summary": [part]}
    empty |= {"id": at["item_id"], "status": "in_progress"}
    item = {**empty, **full, "status": "completed"}
    stream = [*((f"{kind}.delta", {"delta": piece}) for piece in pieces(whole, size)), (f"{kind}.done", {field: whole})]
    if part:
        stream = [
            (f"{part_kind}.added", {"part": {**part, "text": ""}}),
            *stream,
            (f"{part_kind}.done", {"part": part}),
        ]
    stream = [("output_item.added", {"item": empty}), *stream, ("output_item.done", {"item": item})]
    return item, [(name, {**at, **fields}) for name, fields in stream]


def responses(blocks, size):
    items, streams = zip(*(output_item(index, block, size) for index, block in enumerate(blocks)), strict=True)
    begun = {"id": "resp_1", "object": "response", "created_at": 1, "model": "m", "status": "in_progress", "output": []}
    reply = {**begun, "status": "completed", "output": items, "usage": USAGE}
    stream = [
        ("created", {"response": begun}),
        *(e for each in streams for e in each),
        ("completed", {"response": reply}),
    ]
    return reply, [{"type": f"response.{name}", "sequence_number": n, **rest} for n, (name, rest) in enumerate(stream)]


APIS = {"/anthropic/v1/messages": messages, "/openai/v1/chat/completions": chat, "/openai/v1/responses": responses}


def frame(event):
    if isinstance(event, str):
        return f"data: {event}\n\n".encode()
    name = f"event: {event['type']}\r\n" if "type" in event else ""
    return f"{name}data: {json.dumps(event, ensure_ascii=False)}\r\n\r\n".encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.answer(200, {"data": [{"id": self.path}], "has_more": False})

    def do_POST(self):
        upstream = self.server
        body = json.loads(self.rfile.read(int(self.headers["content-length"])))
        upstream.received.append(body)
        upstream.headers.append({name.lower(): value for name, value in self.headers.items()})
        if other := upstream.intercept(self, body):
            return self.answer(*other)
        reply, stream = APIS[self.path.partition("?")[0]](upstream.script(body), upstream.chunk_size)
        if not body.get("stream"):
            return self.answer(200, reply)
        self.begin(200, {"content-type": "text/event-stream; charset=utf-8"})
        for event in upstream.edit_events(self, stream):
            self.wfile.write(frame(event))
        return None

    def begin(self, status, headers):
        self.send_response(status)
        for name, value in {"x-ratelimit-remaining-requests": "41", "set-cookie": "seen=1", **headers}.items():
            self.send_header(name, value)
        self.end_headers()

    def answer(self, status, body, headers=()):
        self.begin(status, {"content-type": "application/json", **dict(headers)})
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


class Upstream(ThreadingHTTPServer):
    request_queue_size = 64

    def reset(self):
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.received, self.headers = [], []
        self.script, self.chunk_size = echo, 2
        self.intercept = lambda _handler, _body: None
        self.edit_events = lambda _handler, events: events

    @property
    def everything(self):
        return json.dumps([self.received, self.headers], ensure_ascii=False)
