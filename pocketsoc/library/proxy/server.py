"""Run the proxy on uvicorn."""

import ipaddress
import socket

import uvicorn

from pocketsoc.library.proxy.app import Proxy


def listen(host: str, port: int) -> socket.socket:
    listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or a first token waits 40 ms behind the headers
    return listener


def loopback_names(listener: socket.socket) -> set[str]:
    """The host names that a caller may use. Empty, for any, if other machines can reach the listener."""
    address = listener.getsockname()[0]
    return {address, "localhost", "host.docker.internal"} if ipaddress.ip_address(address).is_loopback else set()


def server(proxy: Proxy) -> uvicorn.Server:
    # An access log would hold paths and queries, which are the caller's text.
    return uvicorn.Server(
        uvicorn.Config(
            proxy,
            lifespan="off",
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            timeout_keep_alive=75,
            timeout_graceful_shutdown=5,
        )
    )
