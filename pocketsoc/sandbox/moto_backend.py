"""Answers botocore's requests from moto, in this process. No request can leave for the network."""

import json
import threading
from functools import cache
from typing import Any

import botocore.session
from botocore.awsrequest import AWSResponse
from botocore.validate import ParamValidator
from moto.core.botocore_stubber import BotocoreStubber, MockRawResponse

from pocketsoc.sandbox import moto_speedups

moto_speedups.install()
_moto = BotocoreStubber()
_one_at_a_time = threading.RLock()  # moto's conditional writes are not atomic under threads.


def answer(account_id: str, request: Any) -> AWSResponse:
    request.headers["x-moto-account-id"] = account_id
    if fault := _dynamodb_fault(request):
        return response(request, 400, {}, json.dumps({"__type": "ValidationException", "message": fault}))
    with _one_at_a_time:
        reply = _moto.process_request(request)
    if reply is None:
        raise RuntimeError("the sandbox has no such AWS service, and never calls a real one")
    return response(request, *reply)


def _dynamodb_fault(request: Any) -> str | None:
    """Our client leaves checking a request to DynamoDB, and moto checks less than DynamoDB does."""
    target = request.headers.get("X-Amz-Target", b"")
    service, _, operation = (target.decode() if isinstance(target, bytes) else target).partition(".")
    if not service.startswith("DynamoDB_"):
        return None
    shape = _dynamodb().operation_model(operation).input_shape
    report = ParamValidator().validate(json.loads(request.body), shape)
    return report.generate_report() if report.has_errors() else None


@cache
def _dynamodb() -> Any:
    return botocore.session.get_session().get_service_model("dynamodb")


def response(request: Any, status: int, headers: Any, body: str | bytes) -> AWSResponse:
    return AWSResponse(request.url, status, headers, MockRawResponse(body))
