"""What the proxy adds to the first token of a ten-turn chat, beside Presidio scanning the same history; then its
memory over rounds of 50 streams at once.

The proxy is the real command, in a process of its own. The upstream echoes the last message at once.
"""

import http.client
import json
import re
import statistics
import subprocess
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from bench.detector_presidio import presidio
from bench.reader import conversations
from bench.turn_cost import REPLY

CHATS, TURNS, STREAMS, ROUNDS = 9, 10, 50, 12
TARGET = 0.2


class Upstream(ThreadingHTTPServer):
    request_queue_size = STREAMS * 2
    everyone: threading.Barrier | None = None


class Echo(BaseHTTPRequestHandler):
    protocol_version, disable_nagle_algorithm = "HTTP/1.1", True
    server: Upstream

    def do_POST(self) -> None:
        said = json.loads(self.rfile.read(int(self.headers["content-length"])))["messages"][-1]["content"]
        deltas = ({"type": "text_delta", "text": said[at : at + 12]} for at in range(0, len(said), 12))
        events: list[dict[str, Any]] = [{"type": "content_block_delta", "index": 0, "delta": each} for each in deltas]
        frames = [
            f"event: {e['type']}\ndata: {json.dumps(e)}\n\n".encode() for e in [*events, {"type": "message_stop"}]
        ]
        self.send_response(200)
        self.send_header("content-type", "text/event-stream")
        self.send_header("content-length", str(sum(map(len, frames))))
        self.end_headers()
        self.wfile.write(frames[0])
        if self.server.everyone:
            self.server.everyone.wait()  # so that all the streams are open at once
        else:
            time.sleep(0.02)  # as a model would, so that the rest is not read along with the first token
        self.wfile.write(b"".join(frames[1:]))

    def log_message(self, *_: Any) -> None:
        pass


def stream(connection: http.client.HTTPConnection, history: list[str]) -> Iterator[str]:
    messages = [{"role": ("user", "assistant")[n % 2], "content": text} for n, text in enumerate(history)]
    connection.request("POST", "/v1/messages", json.dumps({"messages": messages, "stream": True}).encode())
    with connection.getresponse() as response:
        for line in response:
            if line.startswith(b"data:") and (text := json.loads(line[5:]).get("delta", {}).get("text")):
                yield text


def first_token_ms(connection: http.client.HTTPConnection, history: list[str]) -> float:
    began, pieces = time.perf_counter(), stream(connection, history)
    next(pieces)
    elapsed = time.perf_counter() - began
    list(pieces)
    return elapsed * 1_000


def chat(number: int) -> list[str]:
    """Ten messages full of names, and nine replies. No text is in two chats, so none is remembered from another."""
    entries = [" ".join(each.messages) for each in conversations()]
    turns = [
        (f"Day {number}, and {entries[(number + n) % len(entries)]}", f"{REPLY} ({number}.{n})") for n in range(TURNS)
    ]
    return [text for turn in turns for text in turn][:-1]


def cpu_ms(pid: int) -> float:
    return sum(int(each.read_text().split()[0]) for each in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e6


def latency(port: int, upstream_port: int, pid: int) -> float:
    """The proxy's share of Presidio's time, in CPU, which a busy machine does not distort. Ours includes the reply."""
    direct, proxied = (http.client.HTTPConnection("127.0.0.1", each) for each in (upstream_port, port))
    scan, plain = presidio(), []
    scan(chat(-1))
    samples: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for number in range(CHATS):
        history = chat(number)
        for turn in range(1, len(history), 2):
            list(stream(proxied, history[:turn]))
        plain.append(first_token_ms(direct, history))
        for name, sent in (("the proxy", history), ("the proxy, new to the chat", chat(number + CHATS))):
            before = cpu_ms(pid)
            samples[name].append((first_token_ms(proxied, sent) - plain[-1], cpu_ms(pid) - before))
        began, before = time.perf_counter(), time.process_time()
        scan(history)
        samples["Presidio's scan"].append(((time.perf_counter() - began) * 1e3, (time.process_time() - before) * 1e3))
    medians = {name: [statistics.median(each) for each in zip(*rows, strict=True)] for name, rows in samples.items()}
    their_wall, their_cpu = medians["Presidio's scan"]
    print(f"Turn {TURNS} ({len(''.join(chat(0))):,} characters), median of {CHATS} chats")
    print(f"A direct call's first token takes {statistics.median(plain):.1f} ms. Added to that by:")
    for name, (wall, cpu) in medians.items():
        print(f"  {name:28}{wall:6.1f} ms ({wall / their_wall:.2f})   CPU {cpu:6.1f} ms ({cpu / their_cpu:.2f})")
    return float(medians["the proxy"][1] / their_cpu)


def crowd(port: int, pid: int) -> tuple[int, float]:
    """How many replies were not their caller's own, and by what share memory grew after the second round."""

    def is_crossed(number: int) -> bool:
        said = f"Write to p{number}@example.com. {REPLY} Then ring p{number}@example.org."
        connection = http.client.HTTPConnection("127.0.0.1", port)
        reply = "".join(stream(connection, [said]))
        connection.close()
        return reply != said

    crossed, memory = 0, []
    with ThreadPoolExecutor(STREAMS) as pool:
        for start in range(0, STREAMS * ROUNDS, STREAMS):
            crossed += sum(pool.map(is_crossed, range(start, start + STREAMS)))
            memory.append(int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1_024)
    print(f"{ROUNDS} rounds of {STREAMS} streams at once: {crossed} crossed")
    print(f"  resident memory {memory[1]:.0f} MiB after the second round, {memory[-1]:.0f} MiB after the last")
    return crossed, memory[-1] / memory[1] - 1


def main() -> None:
    upstream = Upstream(("127.0.0.1", 0), Echo)
    threading.Thread(target=upstream.serve_forever, daemon=True).start()
    url = f"http://127.0.0.1:{upstream.server_port}"
    command = [sys.executable, "-m", "pocketsoc", "proxy", "--port", "0", "--anthropic-url", url, "--openai-url", url]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as proxy:
        try:
            assert proxy.stdout
            port = int(proxy.stdout.readline().rpartition(":")[2])
            share = latency(port, upstream.server_port, proxy.pid)
            upstream.everyone = threading.Barrier(STREAMS, timeout=60)
            crossed, growth = crowd(port, proxy.pid)
        finally:
            proxy.terminate()
    if share >= TARGET or crossed or growth > 0.05:
        sys.exit("The target is under a fifth of Presidio's time, no stream crossed, and memory within 5%")


if __name__ == "__main__":
    main()
