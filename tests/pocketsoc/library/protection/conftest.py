"""A scripted Claude on loopback, which records what it receives and by default echoes the last message."""

import base64
import gzip
import json
import struct
import threading
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import anthropic
import pytest

import pocketsoc


def echo(body):
    content = body["messages"][-1]["content"]
    return [{"type": "text", "text": content if isinstance(content, str) else json.dumps(content)}]


def block_events(index, block, size):
    field, delta, key, empty = {
        "text": ("text", "text_delta", "text", ""),
        "thinking": ("thinking", "thinking_delta", "thinking", ""),
        "tool_use": ("input", "input_json_delta", "partial_json", {}),
    }[block["type"]]
    whole = json.dumps(block[field]) if field == "input" else block[field]
    opening = {name: value for name, value in block.items() if name != "citations"}
    yield {"type": "content_block_start", "index": index, "content_block": {**opening, field: empty}}
    deltas = [{"type": delta, key: whole[start : start + size]} for start in range(0, len(whole), size)]
    deltas += [{"type": "citations_delta", "citation": each} for each in block.get("citations", [])]
    yield from ({"type": "content_block_delta", "index": index, "delta": each} for each in deltas)
    yield {"type": "content_block_stop", "index": index}


def events(message, size):
    yield {"type": "message_start", "message": {**message, "content": [], "stop_reason": None}}
    yield {"type": "ping"}
    for index, block in enumerate(message["content"]):
        yield from block_events(index, block, size)
    yield {"type": "message_delta", "delta": {"stop_reason": message["stop_reason"]}, "usage": message["usage"]}
    yield {"type": "message_stop"}


def sse_frame(event):
    return f"event: {event['type']}\ndata: {json.dumps(event, ensure_ascii=False)}\n\n".encode()


def bedrock_frame(event):
    payload = json.dumps({"bytes": base64.b64encode(json.dumps(event).encode()).decode()}).encode()
    pairs = [(b":event-type", b"chunk"), (b":message-type", b"event")]
    headers = b"".join(bytes([len(name)]) + name + struct.pack(">BH", 7, len(value)) + value for name, value in pairs)
    prelude = struct.pack(">II", 16 + len(headers) + len(payload), len(headers))
    frame = prelude + struct.pack(">I", zlib.crc32(prelude)) + headers + payload
    return frame + struct.pack(">I", zlib.crc32(frame))


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.answer(200, json.dumps({"data": [{"id": "claude-test"}], "has_more": False}).encode())

    def do_POST(self):
        claude = self.server
        body = json.loads(self.rfile.read(int(self.headers["content-length"])))
        claude.received.append(body)
        if claude.failures:
            return self.answer(claude.failures.pop(), b'{"type": "error", "error": {"type": "api_error"}}')
        if "count_tokens" in self.path:
            return self.answer(200, b'{"input_tokens": 7}')
        content = claude.script(body)
        message = {"id": "msg_1", "type": "message", "role": "assistant", "model": "claude-test", "content": content}
        message["stop_reason"] = "tool_use" if content[-1]["type"] == "tool_use" else "end_turn"
        message["usage"] = {"input_tokens": 1, "output_tokens": 1}
        frame = bedrock_frame if self.path.endswith("response-stream") else sse_frame if body.get("stream") else None
        if not frame:
            return self.answer(200, json.dumps(message).encode())
        stream = claude.edit_events(list(events(message, claude.chunk_size)))
        return self.answer(200, b"".join(map(frame, stream)), "text/event-stream")

    def answer(self, status, body, content_type="application/json"):
        body = gzip.compress(body)
        self.send_response(status)
        headers = {"content-type": content_type, "content-encoding": "gzip", "content-length": len(body)}
        for name, value in {**headers, "request-id": "req_1", "retry-after-ms": 1}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class Claude(ThreadingHTTPServer):
    request_queue_size = 32

    def reset(self):
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.received, self.failures = [], []
        self.script, self.edit_events, self.chunk_size = echo, list, 1

    @property
    def everything(self):
        return json.dumps(self.received, ensure_ascii=False)


@pytest.fixture(scope="package")
def server():
    with Claude(("127.0.0.1", 0), Handler) as server:
        server.reset()
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def claude(server):
    server.reset()
    return server


@pytest.fixture(scope="package")
def plain(server):
    with anthropic.Anthropic(api_key="test", base_url=server.url) as client:
        yield client


@pytest.fixture
def client(plain, claude):
    """Ines is known, so that these tests of the boundary do not depend on the classifier."""
    return pocketsoc.protect(plain, known=["Ines"])
