"""A small threaded HTTP server on 127.0.0.1, for the front door and the stand-ins."""

import json
import socket
import socketserver
import threading
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler
from typing import Any
from urllib.parse import parse_qs

from shared.core.errors import Problem
from shared.core.log import log_failure
from shared.http.request import body_too_large
from shared.http.response import Response
from shared.http.streaming import StreamedResponse

LARGEST_BODY = 10 * 1024 * 1024  # As API Gateway.
LARGEST_DISCARDED_BODY = 10 * LARGEST_BODY


@dataclass(frozen=True, repr=False)
class HttpRequest:
    method: str
    target: str
    headers: Mapping[str, str] = field(default_factory=dict)
    """Names are in lower case."""
    body: bytes = b""

    @property
    def path(self) -> str:
        return self.target.partition("?")[0]

    @property
    def query(self) -> dict[str, str]:
        """As API Gateway gives it: blanks kept, and repeats joined by commas."""
        given = parse_qs(self.target.partition("?")[2], keep_blank_values=True)
        return {name: ",".join(values) for name, values in given.items()}


def json_response(document: object, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return Response(status, json.dumps(document).encode(), headers=headers or {})


class _Connection(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = 120
    server: "LoopbackServer"

    def _serve(self) -> None:
        try:
            headers = {name.lower(): ",".join(self.headers.get_all(name, [])) for name in self.headers}
            response = self.server.respond(HttpRequest(self.command, self.path, headers, self._read_body()))
        except Problem as problem:
            response = Response.refusal(problem)
        except Exception as error:
            log_failure("sandbox_failed", error)
            response = Response.refusal(Problem(500, "internal_error", "The sandbox failed."))
        self.send_response(response.status)
        if isinstance(response, StreamedResponse):
            self._send_chunks(response)
            return
        sent = {"content-type": response.content_type} if response.body else {}
        self._send_headers({**sent, "content-length": str(len(response.body)), **response.headers})
        if self.command != "HEAD":
            self.wfile.write(response.body)

    do_GET = do_HEAD = do_POST = do_PUT = do_PATCH = do_DELETE = do_OPTIONS = do_TRACE = _serve  # noqa: N815

    def _send_headers(self, headers: dict[str, str]) -> None:
        for name, value in (headers | ({"connection": "close"} if self.close_connection else {})).items():
            self.send_header(name, value)
        self.end_headers()

    def _send_chunks(self, response: StreamedResponse) -> None:
        with closing(response.chunks):
            self._send_headers(
                {"content-type": response.content_type, "transfer-encoding": "chunked", **response.headers}
            )
            for chunk in filter(None, response.chunks):  # An empty chunk would end the body.
                self.wfile.write(b"%x\r\n%s\r\n" % (len(chunk), chunk))
        self.wfile.write(b"0\r\n\r\n")

    def _read_body(self) -> bytes:
        keep_open, self.close_connection = not self.close_connection, True  # Until the whole body has been read.
        body = bytearray()
        if "chunked" in self.headers.get("transfer-encoding", "").lower():
            while self._read_into(body, self.rfile.readline(64).split(b";")[0].decode("latin-1"), base=16):
                self.rfile.readline(2)
            self.rfile.readline(2)
        else:
            self._read_into(body, self.headers.get("content-length", "0"), base=10)
        self.close_connection = not keep_open
        return bytes(body)

    def _read_into(self, body: bytearray, stated_length: str, base: int) -> int:
        try:
            length = int(stated_length, base)
        except ValueError:
            length = -1
        if length < 0:
            raise Problem(400, "invalid_length", "The stated length of the body is not a number.")
        if len(body) + length > LARGEST_BODY:
            # A client that is still sending would see a reset instead of our answer.
            self.connection.settimeout(0.5)
            with suppress(OSError):
                self.rfile.read(min(length, LARGEST_DISCARDED_BODY))
            raise body_too_large()
        body += self.rfile.read(length)
        return length

    def log_message(self, *_: Any) -> None:
        """The default writes each request line to standard error."""


class LoopbackServer(socketserver.ThreadingTCPServer):
    allow_reuse_address = True
    daemon_threads = True
    request_queue_size = 256

    def __init__(self, respond: Callable[[HttpRequest], Response], port: int = 0) -> None:
        super().__init__(("127.0.0.1", port), _Connection)
        self.respond = respond
        self.port = self.server_address[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self._thread = threading.Thread(target=self.serve_forever, daemon=True)
        self._thread.start()

    def handle_error(self, *_: Any) -> None:
        """A client hung up; the default would print a traceback."""

    def close(self) -> None:
        stopping = threading.Thread(target=self.shutdown)
        stopping.start()
        while stopping.is_alive():  # Wake the server, which otherwise looks up only twice a second.
            with suppress(OSError):
                socket.create_connection(("127.0.0.1", self.port), timeout=1).close()
            stopping.join(0.01)
        self.server_close()
