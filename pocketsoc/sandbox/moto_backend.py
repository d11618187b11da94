"""Answers botocore's requests from moto, in this process. No request can leave for the network."""

import copy
import json
import threading
from collections import defaultdict
from functools import cache
from typing import Any

import botocore.session
from botocore.awsrequest import AWSResponse
from botocore.validate import ParamValidator
from moto.core.botocore_stubber import BotocoreStubber, MockRawResponse
from moto.dynamodb.models import DynamoDBBackend
from moto.dynamodb.models.table import Table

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


# To be able to roll back, moto deep-copies the whole table for every action of a transaction, which soon takes
# seconds. Sharing the items between the copies is as safe, provided that an item is copied before it is changed.
def _snapshot(table: Any, _memo: object) -> Any:
    twin = copy.copy(table)
    twin.items = defaultdict(dict, {key: copy.copy(partition) for key, partition in table.items.items()})
    return twin


def _update_a_copy(backend: Any, table_name: str, key: Any, *args: Any, **kwargs: Any) -> Any:
    if item := backend.get_item(table_name, key):
        backend.get_table(table_name).items[item.hash_key][item.range_key] = copy.deepcopy(item)
    return _update_in_place(backend, table_name, key, *args, **kwargs)


_update_in_place = DynamoDBBackend.update_item
DynamoDBBackend.update_item = _update_a_copy  # type: ignore[method-assign, assignment]
Table.__deepcopy__ = _snapshot  # type: ignore[attr-defined]
