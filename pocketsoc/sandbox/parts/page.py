"""The page at `/`, the browser modules under `/web/`, and what the page needs to know about the sandbox."""

from functools import partial
from pathlib import Path

from pocketsoc.sandbox.loopback import json_response
from pocketsoc.sandbox.sandbox import Sandbox
from shared.http.request import Request
from shared.http.response import Response

WEB = Path(__file__).parents[2] / "web"
FOLDERS = (WEB / "client", WEB / "context-card", Path(__file__).parents[1] / "page")
CONTENT_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
HEADERS = {
    "content-security-policy": "; ".join(
        (
            "default-src 'none'",
            *(f"{kind}-src 'self'" for kind in ("script", "style", "img", "connect")),
            *(f"{directive} 'none'" for directive in ("base-uri", "form-action", "frame-ancestors", "trusted-types")),
            "require-trusted-types-for 'script'",  # With no policy allowed, no string can ever become markup.
        )
    ),
    "referrer-policy": "same-origin",
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
}


def deploy(box: Sandbox) -> None:
    def status(_: Request) -> Response:
        return json_response({"now": box.now().isoformat(), "realClaude": box.claude.is_real, "jobs": sorted(box.jobs)})

    # A route for each file, so that no part of a request ever becomes a path.
    files = {f"/web/{folder.name}/{file.name}": file for folder in FOLDERS for file in folder.iterdir()}
    files["/"] = files.pop("/web/page/index.html")
    served = {f"GET {path}": partial(_serve, file) for path, file in files.items() if file.suffix in CONTENT_TYPES}
    box.door.controls |= {"GET /sandbox/status": status, **served}


def _serve(file: Path, _: Request) -> Response:
    return Response(200, file.read_bytes(), f"{CONTENT_TYPES[file.suffix]}; charset=utf-8", HEADERS)
