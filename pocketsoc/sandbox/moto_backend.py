"""Answers botocore's requests from moto, in this process. No request can leave for the network."""

import json
import threading
from functools import cache
from typing import Any

import botocore.session
from botocore.awsrequest import AWSResponse
from botocore.validate import ParamValidator
from moto.core.botocore_stubber import BotocoreStubber, MockRawResponse
from moto.core.request import normalize_request
from moto.dynamodb.responses import DynamoHandler

from pocketsoc.sandbox import moto_speedups

moto_speedups.install()
_moto = BotocoreStubber()
_one_at_a_time = threading.RLock()  # moto's conditional writes are not atomic under threads.


def answer(account_id: str, request: Any) -> AWSResponse:
    request.headers["x-moto-account-id"] = account_id
    target = request.headers.get("X-Amz-Target", b"")
    service, _, operation = (target.decode() if isinstance(target, bytes) else target).partition(".")
    if service.startswith("DynamoDB_"):
        return _from_dynamodb(operation, request)
    with _one_at_a_time:
        reply = _moto.process_request(request)
    if reply is None:
        raise RuntimeError("the sandbox has no such AWS service, and never calls a real one")
    return response(request, *reply)


def _from_dynamodb(operation: str, request: Any) -> AWSResponse:
    """Our client leaves checking a request to DynamoDB, and moto checks less than DynamoDB does."""
    report = ParamValidator().validate(json.loads(request.body), _dynamodb().operation_model(operation).input_shape)
    if report.has_errors():
        fault = {"__type": "ValidationException", "message": report.generate_report()}
        return response(request, 400, {}, json.dumps(fault))
    received = normalize_request(request)
    with _one_at_a_time:  # Most calls are DynamoDB's, so they skip moto's search through every service's addresses.
        return response(request, *DynamoHandler.dispatch(received, received.raw_url, received.headers))


@cache
def _dynamodb() -> Any:
    return botocore.session.get_session().get_service_model("dynamodb")


def response(request: Any, status: int, headers: Any, body: str | bytes) -> AWSResponse:
    return AWSResponse(request.url, status, headers, MockRawResponse(body))
