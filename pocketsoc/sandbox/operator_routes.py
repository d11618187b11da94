"""The sandbox's stand-in for an operator's IAM right to invoke a function."""

from pocketsoc.sandbox.lambdas import Function
from pocketsoc.sandbox.loopback import json_response
from pocketsoc.sandbox.sandbox import Sandbox
from shared.aws.direct_invocation import OPERATION
from shared.core.errors import Problem
from shared.core.runtime import InvocationFailed
from shared.http.request import Request, parse_json
from shared.http.response import Response


def open_to_operators(box: Sandbox, function: Function) -> None:
    def invoke(request: Request) -> Response:
        if not isinstance(detail := parse_json(request.body), dict):
            raise Problem(422, "invalid_request", 'Send {"operation": ..., "arguments": {...}}.')
        try:
            return json_response(function.invoke({"detail-type": OPERATION, "detail": detail}))
        except InvocationFailed as error:
            raise Problem(500, "operation_failed", f"It failed with {error}; the x-ray has its log.") from None

    box.door.controls[f"POST /sandbox/{function.name}"] = invoke
