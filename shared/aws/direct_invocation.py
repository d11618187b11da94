"""What an operator may ask of a function. No route leads here: the caller needs IAM's leave to invoke it."""

import json
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel

from shared.core.deadline import Deadline
from shared.core.errors import Problem
from shared.core.runtime import Event, Handler
from shared.http.request import Request

OPERATION = "Operation"
"""The event's detail type. Its detail is `{"operation": name, "arguments": {...}}`."""
M = TypeVar("M", bound=BaseModel)
Operation = Callable[[object, Deadline], BaseModel]


def operation(shape: type[M], act: Callable[[M, Deadline], BaseModel]) -> Operation:
    def call(arguments: object, deadline: Deadline) -> BaseModel:
        return act(Request(OPERATION, deadline, body=json.dumps(arguments).encode()).parse_body(shape), deadline)

    return call


def operations_handler(operations: Mapping[str, Operation]) -> Handler:
    """Answers `{"result": ...}` or `{"refusal": {"code", "detail"}}`."""

    def handle(event: Event, deadline: Deadline) -> dict[str, Any]:
        asked = event["detail"]
        try:
            if (name := str(asked.get("operation"))) not in operations:
                raise Problem(404, "no_such_operation", f"This function's operations are: {', '.join(operations)}.")
            return {"result": operations[name](asked.get("arguments", {}), deadline).model_dump(mode="json")}
        except Problem as problem:
            return {"refusal": {"code": problem.code, "detail": problem.detail}}

    return handle
