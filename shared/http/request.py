"""An API Gateway request (format 2.0), parsed so that no error repeats what the caller sent."""

import base64
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NoReturn, Self, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from shared.core import limits
from shared.core.deadline import Deadline
from shared.core.errors import OverLimit, Problem
from shared.core.runtime import Event
from shared.http.unknown_fields import describe_unknown

M = TypeVar("M", bound=BaseModel)


@dataclass(frozen=True, repr=False)
class Request:
    route: str
    deadline: Deadline
    headers: Mapping[str, str] = field(default_factory=dict)
    path: Mapping[str, str] = field(default_factory=dict)
    query: Mapping[str, str] = field(default_factory=dict)
    body: bytes = b""

    @classmethod
    def from_event(cls, event: Event, deadline: Deadline) -> Self:
        sent = event.get("body") or ""
        body = base64.b64decode(sent) if event.get("isBase64Encoded") else sent.encode(errors="surrogatepass")
        parts = [event.get(name) or {} for name in ("headers", "pathParameters", "queryStringParameters")]
        # API Gateway decodes a text type as UTF-8, with U+FFFD for the bytes that do not fit. The length shows it.
        if "\ufffd" in sent and parts[0].get("content-length") != str(len(body)):
            detail = "The body is not valid UTF-8. Send a file in another encoding as application/octet-stream."
            raise Problem(400, "invalid_encoding", detail)
        if len(body) > limits.BODY_BYTES:
            raise body_too_large()
        return cls(event["routeKey"], deadline, parts[0], parts[1], parts[2], body)

    @property
    def bearer_token(self) -> str:
        scheme, _, token = self.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not token.strip():
            raise Problem(401, "missing_token", "Send the header `Authorization: Bearer <token>`.")
        return token.strip()

    def parse_body(self, shape: type[M]) -> M:
        body = self.body.removeprefix(b"\xef\xbb\xbf").strip() or b"{}"
        parse_json(body)
        return _validated(lambda: shape.model_validate_json(body, strict=True, by_name=False, by_alias=True))

    def parse_query(self, shape: type[M]) -> M:
        given = {name: value for name, value in self.query.items() if value}  # `?cursor=` asks for the first page.
        return _validated(lambda: shape.model_validate(given))


def body_too_large() -> Problem:
    return OverLimit("body_too_large", limits.BODY_BYTES, "bytes in a body")


def parse_json(body: bytes) -> object:
    try:
        document = json.loads(body.decode(), parse_constant=_refuse_constant)
    except UnicodeDecodeError:
        raise Problem(400, "invalid_encoding", "The body is not valid UTF-8.") from None
    except RecursionError:
        raise _too_deep() from None
    except ValueError:
        raise Problem(400, "invalid_json", "The body is not valid JSON.") from None
    _check(document, depth=1)
    return document


def _refuse_constant(_: str) -> NoReturn:
    raise ValueError


def _too_deep() -> Problem:
    return OverLimit("json_too_deep", limits.JSON_DEPTH, "levels of nesting in JSON", status=422)


def _check(value: object, depth: int) -> None:
    if isinstance(value, dict | list):
        if depth > limits.JSON_DEPTH:
            raise _too_deep()
        for child in (*value, *value.values()) if isinstance(value, dict) else value:
            _check(child, depth + 1)
    elif isinstance(value, str):
        if "\0" in value:
            raise Problem(422, "invalid_character", "A string holds a NUL character.")
        try:
            value.encode()
        except UnicodeEncodeError:
            raise Problem(422, "invalid_character", "A string holds a lone surrogate.") from None


def _validated(validate: Callable[[], M]) -> M:
    try:
        return validate()
    except ValidationError as error:
        faults = dict.fromkeys(_describe(fault) for fault in error.errors(include_input=False)[:5])
        raise Problem(422, "invalid_request", "; ".join(faults)) from None


def _describe(fault: ErrorDetails) -> str:
    location, reason = fault["loc"], fault["msg"]
    if fault["type"] == "extra_forbidden":
        location, reason = location[:-1], describe_unknown(str(location[-1]))
    elif fault["type"] in ("union_tag_invalid", "uuid_parsing"):  # These messages quote the input.
        reason = "is not one of the allowed values"
    return f"{'.'.join(map(str, location)) or 'request'}: {reason}"
