import base64
from collections.abc import Mapping
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import Any, Self

from pydantic import BaseModel

from shared.core.errors import Problem

PRIVATE_HEADERS = {"cache-control": "no-store", "x-content-type-options": "nosniff"}


class ProblemDetails(BaseModel, extra="allow"):
    """Match on `code`. Some refusals add fields, such as `limit`."""

    title: str
    status: int
    code: str
    detail: str


@dataclass(frozen=True, repr=False)
class Response:
    status: int
    body: bytes = b""
    content_type: str = "application/json"
    headers: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, model: BaseModel, status: int = 200, headers: Mapping[str, str] | None = None) -> Self:
        return cls(status, model.model_dump_json().encode(), headers=headers or {})

    @classmethod
    def refusal(cls, problem: Problem) -> Self:
        title = HTTPStatus(problem.status).phrase
        body = ProblemDetails(
            title=title, status=problem.status, code=problem.code, detail=problem.detail, **problem.extra
        )
        headers = {"retry-after": str(problem.retry_after)} if problem.retry_after else {}
        if problem.status == HTTPStatus.UNAUTHORIZED:
            headers["www-authenticate"] = "Bearer"
        return cls(problem.status, body.model_dump_json().encode(), "application/problem+json", headers)

    def for_api_gateway(self) -> dict[str, Any]:
        binary = not self.content_type.endswith("json")
        return {
            "statusCode": self.status,
            "headers": {
                **PRIVATE_HEADERS,
                **({"content-type": self.content_type} if self.body else {}),
                **self.headers,
            },
            "body": (base64.b64encode(self.body) if binary else self.body).decode(),
            "isBase64Encoded": binary,
        }
