"""Reading a whole table, and changing one partition of it."""

from collections.abc import Iterator
from typing import Any

from shared.aws.dynamo import Item, Table, from_wire

Items = dict[str, Item]
"""One partition, by sort key."""


class WholeTable(Table):
    def scan(self, *attributes: str) -> Iterator[Item]:
        """Every item: whole, or only these attributes of it."""
        names = {f"#{name}": name for name in attributes}
        only = {"ProjectionExpression": ", ".join(names), "ExpressionAttributeNames": names} if names else {}
        for page in self._client.get_paginator("scan").paginate(TableName=self.name, ConsistentRead=True, **only):
            yield from map(from_wire, page["Items"])

    def partition(self, pk: str) -> Items:
        return {item["sk"]: item for item in self.query(pk)}

    def change_partition(self, pk: str, stored: Items, wanted: Items) -> None:
        """Deletions go first: the reason for one can be an item that is copied, and a second run must still see it."""
        self.delete_many(pk, stored.keys() - wanted.keys())
        for key, item in wanted.items():
            if item != stored.get(key):
                self.write(self.put(item))


class Preview(Table):
    """Reads one partition as it will be, so that a dry run counts what `--apply` would do. Writes go to the table."""

    def __init__(self, table: Table, items: Items) -> None:
        vars(self).update(vars(table))
        self._items = items

    def get(self, pk: str, sk: str) -> Item | None:
        return self._items.get(sk)

    def query(self, pk: str, prefix: str = "", **_: Any) -> Iterator[Item]:
        return (item for key, item in sorted(self._items.items()) if key.startswith(prefix))
