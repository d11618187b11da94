"""Read a request's JSON body within the limits."""

import json
from typing import Any, NoReturn

from starlette.requests import Request

from shared.core.limits import JSON_DEPTH


class Refusal(Exception):
    """The proxy's own error. Its message never quotes the request."""

    def __init__(self, status: int, code: str, message: str) -> None:
        self.status, self.code, self.message = status, code, message


async def read_body(request: Request, limit: int) -> bytes:
    if request.headers.get("content-encoding", "identity") != "identity":
        raise Refusal(415, "unscannable_content", "A compressed body cannot be scanned. Nothing was sent.")
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise Refusal(413, "too_large", f"A body may have {limit:,} bytes (--max-body-bytes). Nothing was sent.")
    return bytes(body)


def parse(body: bytes) -> dict[str, Any]:
    try:
        parsed = json.loads(body, parse_constant=_not_json)
    except (ValueError, RecursionError):
        parsed = None
    if not isinstance(parsed, dict):
        raise Refusal(400, "invalid_json", "The body must be one JSON object. Nothing was sent.")
    level: list[Any] = [parsed]
    for _ in range(JSON_DEPTH):
        children = (child for each in level for child in (each.values() if isinstance(each, dict) else each))
        level = [child for child in children if isinstance(child, dict | list)]
    if level:
        raise Refusal(400, "invalid_json", f"JSON may be nested {JSON_DEPTH} deep. Nothing was sent.")
    return parsed


def _not_json(_constant: str) -> NoReturn:
    raise ValueError
