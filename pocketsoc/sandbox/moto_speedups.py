"""Makes moto quick enough for a sandbox that holds many people. No answer changes."""

import base64
import copy
import json
from collections import defaultdict
from functools import cache
from typing import Any

from moto.core import responses
from moto.core.utils import method_names_from_class
from moto.dynamodb.models import DynamoDBBackend
from moto.dynamodb.models.table import Table
from moto.dynamodb.responses import DynamoResult
from moto.kms import models as kms
from moto.kms.utils import generate_private_key

_update_in_place, _query_all, _serialise_by_model = (
    DynamoDBBackend.update_item,
    Table.query,
    DynamoResult.execute_result,
)
_HOLDS_ITEMS = {"Item", "Items", "Responses", "Attributes"}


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


def _query_unsorted(table: Any, hash_key: Any, *args: Any, **kwargs: Any) -> Any:
    """moto sorts the whole table for each query, and then sorts what it has picked out again."""
    index_name = args[6]
    partitions = table.items.values() if index_name else [table.items.get(hash_key, {})]
    twin = copy.copy(table)
    twin.all_items = lambda: [item for partition in partitions for item in partition.values()]
    return _query_all(twin, hash_key, *args, **kwargs)


def _serialise_items_directly(result: Any, context: Any) -> Any:
    """Items are already in their wire form, so walking the service's model for each attribute adds nothing."""
    if not (isinstance(result.result, dict) and _HOLDS_ITEMS & result.result.keys()):
        return _serialise_by_model(result, context)
    body = {name: value for name, value in result.result.items() if value is not None}
    headers = {"Content-Type": "application/x-amz-json-1.0"}
    return 200, headers, json.dumps(body, default=lambda raw: base64.b64encode(raw).decode())


def _private_key_if_needed(key_spec: str) -> Any:
    """moto makes an RSA key for a symmetric key too, which never uses it."""
    return None if key_spec == "SYMMETRIC_DEFAULT" else generate_private_key(key_spec)


def install() -> None:
    patches: list[tuple[object, str, object]] = [
        (DynamoDBBackend, "update_item", _update_a_copy),
        (Table, "__deepcopy__", _snapshot),
        (Table, "query", _query_unsorted),
        (DynamoResult, "execute_result", _serialise_items_directly),
        (responses, "method_names_from_class", cache(method_names_from_class)),
        (kms, "generate_private_key", _private_key_if_needed),
    ]
    for owner, name, faster in patches:
        setattr(owner, name, faster)
