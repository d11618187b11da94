"""Structured logs that cannot hold a person's text: a field is a number, a flag or a member of an enum."""

import logging
import re
import traceback
from collections.abc import Mapping
from contextvars import ContextVar
from enum import Enum
from pathlib import Path
from typing import LiteralString

from aws_lambda_powertools import Logger
from botocore.exceptions import ClientError

from shared.core.errors import Problem

LOGGER_NAME = "pocketsoc"
# At DEBUG these write whole prompts and unwrapped keys, and at INFO URLs that hold Clerk and Stripe ids.
TALKATIVE_LIBRARIES = (
    *("anthropic", "boto3", "botocore", "clerk_backend_api", "httpcore", "httpcore2", "httpx", "httpx2"),
    *("presidio-analyzer", "presidio-anonymizer", "psycopg", "stripe", "urllib3"),
)
API_NAME = re.compile(r"[a-z_]{1,64}(\[([a-z_]{1,64}|[0-9]{1,2})\]){0,5}")
"""As `resource_missing` or `line_items[0][price]`. It fits no sentence, address or generated id."""

invocation: ContextVar[dict[str, str]] = ContextVar("invocation")
_logger = Logger(service=LOGGER_NAME)


def quiet_libraries() -> None:
    for logger in map(logging.getLogger, TALKATIVE_LIBRARIES):
        if logger.level != logging.CRITICAL:  # Setting a level clears the cache of every logger in the process.
            logger.setLevel(logging.CRITICAL)


def log(event: LiteralString, **fields: float | Enum | None) -> None:
    if not all(value is None or isinstance(value, int | float | Enum) for value in fields.values()):
        raise TypeError("a log field must be a number, a flag or an enum member")
    _write(logging.INFO, event, fields)


def log_failure(event: LiteralString, error: BaseException) -> None:
    """Say what failed and where. The error's message is left out, since libraries quote their input in it."""
    frames = traceback.extract_tb(error.__traceback__)[-8:]
    fields: dict[str, object] = {
        "error": type(error).__name__,
        "frames": [f"{'/'.join(Path(frame.filename).parts[-2:])}:{frame.lineno}" for frame in frames],
    }
    if isinstance(error, ClientError):
        fields |= {"operation": error.operation_name, "code": error.response.get("Error", {}).get("Code")}
    elif isinstance(error, Problem):
        fields["code"] = error.code
    _write(logging.ERROR, event, fields)


def log_refusal(event: LiteralString, status: int | None, code: object, parameter: object) -> None:
    """Another service's error code and the parameter at fault. Either is left out unless it looks like an API name."""
    names = {"code": code, "parameter": parameter}
    safe = {
        field: name if isinstance(name, str) and API_NAME.fullmatch(name) else None for field, name in names.items()
    }
    _write(logging.INFO, event, {"status": status, **safe})


def log_request(route_template: str, status: int, problem: Problem | None) -> None:
    _write(logging.INFO, "request", {"route": route_template, "status": status, "code": problem and problem.code})


def _write(level: int, event: str, fields: Mapping[str, object]) -> None:
    plain = {name: value.value if isinstance(value, Enum) else value for name, value in fields.items()}
    write = _logger.error if level == logging.ERROR else _logger.info
    write({"event": event, **invocation.get({}), **plain}, stacklevel=4)
