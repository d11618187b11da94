"""A DynamoDB table keyed by `pk` and `sk`: consistent reads, whole batches, and lost conditions as `Conflict`."""

import random
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal, TypeVar

from botocore.config import Config
from botocore.exceptions import ClientError

from shared.core import limits
from shared.core.errors import Conflict, OverLimit, Unavailable
from shared.core.runtime import Runtime

T = TypeVar("T")
Item = dict[str, Any]
ATTEMPTS = 8
# The SDK's own check of every nested attribute costs a tenth of a turn's CPU, and DynamoDB repeats it.
WITHOUT_CLIENT_CHECKS = Config(parameter_validation=False)


def to_wire(item: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _wire_value(value) for name, value in item.items()}


def from_wire(item: Mapping[str, Any]) -> Item:
    return {name: _plain_value(value) for name, value in item.items()}


def _wire_value(value: Any) -> dict[str, Any]:
    """Items hold JSON values and bytes. boto3's serialiser refuses a float, and is several times slower."""
    match value:
        case str():
            return {"S": value}
        case bool():
            return {"BOOL": value}
        case int() | float():
            return {"N": str(value)}
        case bytes():
            return {"B": value}
        case None:
            return {"NULL": True}
        case list() | tuple():
            return {"L": [_wire_value(child) for child in value]}
        case dict():
            return {"M": to_wire(value)}
    raise TypeError(f"an item cannot hold a {type(value).__name__}")


def _plain_value(wire: Mapping[str, Any]) -> Any:
    [(kind, value)] = wire.items()
    match kind:
        case "N":
            number = Decimal(value)
            return int(number) if number == int(number) else float(number)
        case "M":
            return from_wire(value)
        case "L":
            return [_plain_value(child) for child in value]
    return None if kind == "NULL" else value


def _attempts() -> Iterator[bool]:
    """Yields whether this is the last try, after a jittered pause for each but the first."""
    for attempt in range(ATTEMPTS):
        if attempt:
            time.sleep(random.uniform(0, 0.01 * 2**attempt))
        yield attempt == ATTEMPTS - 1


def retry_conflicts(read_and_write: Callable[[], T]) -> T:
    """Run a read-then-write again, from its read, when another writer got in between."""
    for last in _attempts():
        try:
            return read_and_write()
        except Conflict:
            if last:
                break
    raise Conflict


@dataclass(frozen=True)
class Condition:
    """An expression in which each `#name` stands for the attribute of that name and `:value` comes from `values`."""

    expression: str
    values: Mapping[str, Any] = field(default_factory=dict)


ABSENT = Condition("attribute_not_exists(pk)")
PRESENT = Condition("attribute_exists(pk)")


@dataclass(frozen=True)
class Action:
    """One write, for `Table.write`."""

    verb: Literal["Put", "Delete", "Update", "ConditionCheck"]
    parameters: Mapping[str, Any]


def _expressions(**expressions: Condition | None) -> dict[str, Any]:
    given = {name: expression for name, expression in expressions.items() if expression}
    words = " ".join(part.expression for part in given.values()).translate(str.maketrans("(),.=", "     ")).split()
    parameters = {
        **{name: part.expression for name, part in given.items()},
        "ExpressionAttributeNames": {word: word[1:] for word in words if word.startswith("#")},
        "ExpressionAttributeValues": to_wire({f":{k}": v for part in given.values() for k, v in part.values.items()}),
    }
    return {name: value for name, value in parameters.items() if value}


class Table:
    def __init__(self, runtime: Runtime, name: str) -> None:
        self.name = name
        self._client: Any = runtime.aws.client("dynamodb", config=WITHOUT_CLIENT_CHECKS)

    def get(self, pk: str, sk: str) -> Item | None:
        found = self._client.get_item(**self._at(pk, sk), ConsistentRead=True).get("Item")
        return from_wire(found) if found else None

    def get_many(self, pk: str, sort_keys: Iterable[str]) -> dict[str, Item]:
        found: list[Any] = []
        for keys in _chunks([to_wire({"pk": pk, "sk": sk}) for sk in dict.fromkeys(sort_keys)], 100):
            wanted = {self.name: {"Keys": keys, "ConsistentRead": True}}
            for reply in _until_processed(self._client.batch_get_item, wanted, "UnprocessedKeys"):
                found += reply["Responses"].get(self.name, [])
        return {item["sk"]: item for item in map(from_wire, found)}

    def query(
        self, pk: str, prefix: str = "", *, after: str | None = None, backwards: bool = False, page_size: int = 200
    ) -> Iterator[Item]:
        """The items of one partition, fetched a page at a time as they are consumed."""
        condition = Condition("pk = :pk AND begins_with(sk, :prefix)", {"pk": pk, "prefix": prefix})
        return self._pages(
            **_expressions(KeyConditionExpression=condition if prefix else Condition("pk = :pk", {"pk": pk})),
            **({"ExclusiveStartKey": to_wire({"pk": pk, "sk": after})} if after else {}),
            ConsistentRead=True,
            ScanIndexForward=not backwards,
            Limit=page_size,
        )

    def query_index(self, index: str, condition: Condition, after: Item | None = None) -> Iterator[Item]:
        """An index lags, so read an item again before acting on it."""
        start = {"ExclusiveStartKey": to_wire(after)} if after else {}
        return self._pages(IndexName=index, **start, **_expressions(KeyConditionExpression=condition))

    def delete_many(self, pk: str, sort_keys: Iterable[str]) -> None:
        for keys in _chunks(list(sort_keys), 25):
            deletes = {self.name: [{"DeleteRequest": {"Key": to_wire({"pk": pk, "sk": sk})}} for sk in keys]}
            list(_until_processed(self._client.batch_write_item, deletes, "UnprocessedItems"))

    def put(self, item: Item, only_if: Condition | None = None) -> Action:
        return Action(
            "Put", {"TableName": self.name, "Item": to_wire(item), **_expressions(ConditionExpression=only_if)}
        )

    def delete(self, pk: str, sk: str, only_if: Condition | None = None) -> Action:
        return Action("Delete", {**self._at(pk, sk), **_expressions(ConditionExpression=only_if)})

    def update(self, pk: str, sk: str, change: Condition, only_if: Condition | None = None) -> Action:
        expressions = _expressions(UpdateExpression=change, ConditionExpression=only_if)
        return Action("Update", {**self._at(pk, sk), **expressions})

    def check(self, pk: str, sk: str, condition: Condition) -> Action:
        return Action("ConditionCheck", {**self._at(pk, sk), **_expressions(ConditionExpression=condition)})

    def write(self, *actions: Action) -> None:
        """Carry out all the actions, on any tables of this account, or none."""
        if len(actions) == 1 and actions[0].verb != "ConditionCheck":
            _write(getattr(self._client, f"{actions[0].verb.lower()}_item"), actions[0].parameters)
        elif actions:
            transaction = [{action.verb: action.parameters} for action in actions]
            _write(self._client.transact_write_items, {"TransactItems": transaction})

    def write_and_read(self, update: Action) -> Item:
        return from_wire(
            _write(self._client.update_item, {**update.parameters, "ReturnValues": "ALL_NEW"})["Attributes"]
        )

    def _at(self, pk: str, sk: str) -> dict[str, Any]:
        return {"TableName": self.name, "Key": to_wire({"pk": pk, "sk": sk})}

    def _pages(self, **query: Any) -> Iterator[Item]:
        while True:
            page = self._client.query(TableName=self.name, **query)
            yield from map(from_wire, page["Items"])
            if "LastEvaluatedKey" not in page:
                return
            query["ExclusiveStartKey"] = page["LastEvaluatedKey"]


def _write(operation: Callable[..., Any], parameters: Mapping[str, Any]) -> Any:
    for last in _attempts():
        try:
            return operation(**parameters)
        except ClientError as error:
            reply: Any = error.response
            codes = [reason.get("Code") or "" for reason in reply.get("CancellationReasons") or [reply["Error"]]]
            if failed := frozenset(n for n, code in enumerate(codes) if code.startswith("ConditionalCheckFailed")):
                raise Conflict(failed) from None
            if "exceeded the maximum allowed size" in str(reply):
                raise OverLimit("record_too_large", limits.RECORD_BYTES, "bytes in one stored record") from None
            # The SDK retries neither two writes that met on one item nor a transaction that was throttled.
            if last or not any(code.startswith(("TransactionConflict", "ThrottlingError")) for code in codes):
                raise
    raise Unavailable("aws")


def _until_processed(operation: Callable[..., Any], request: Any, leftover: str) -> Iterator[Any]:
    for _ in _attempts():
        reply = operation(RequestItems=request)
        yield reply
        if not (request := reply.get(leftover)):
            return
    raise Unavailable("aws")


def _chunks(values: Sequence[T], size: int) -> Iterator[Sequence[T]]:
    return (values[start : start + size] for start in range(0, len(values), size))
