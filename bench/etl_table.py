"""The reflection table in a SQLite file. moto's time and memory grow with the table, and would hide the ETL's own."""

import pickle
import sqlite3
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from shared.aws.dynamo import Action, Condition, Item, Table, from_wire


class FileTable(Table):
    """Enough for one undisturbed run: it checks no condition. `calls` counts what would be calls to DynamoDB."""

    def __init__(self, file: Path) -> None:
        self.name = "reflections"
        self.calls = 0
        self._db = sqlite3.connect(file)
        self._db.execute("CREATE TABLE items (pk, sk, shard, at, item, PRIMARY KEY (pk, sk))")
        self._db.execute("CREATE INDEX due ON items (shard, at)")

    def plant(self, item: Item) -> None:
        row = item["pk"], item["sk"], item.get("dueShard"), item.get("dueAt"), pickle.dumps(item)
        self._db.execute("REPLACE INTO items VALUES (?, ?, ?, ?, ?)", row)

    def get(self, pk: str, sk: str) -> Item | None:
        return self.get_many(pk, [sk]).get(sk)

    def get_many(self, pk: str, sort_keys: Iterable[str]) -> dict[str, Item]:
        keys = list(sort_keys)
        return {item["sk"]: item for item in self._select(f"pk = ? AND sk IN ({_marks(keys)})", pk, *keys)}

    def query(self, pk: str, prefix: str = "", **_: Any) -> Iterator[Item]:
        return self._select("pk = ? AND sk BETWEEN ? AND ? ORDER BY sk", pk, prefix, f"{prefix}~")

    def query_index(self, index: str, condition: Condition, after: Item | None = None) -> Iterator[Item]:
        self.calls += 1
        wanted = "SELECT pk, sk FROM items WHERE shard = :shard AND at <= :now ORDER BY at"
        return ({"pk": pk, "sk": sk} for pk, sk in self._db.execute(wanted, dict(condition.values)).fetchall())

    def delete_many(self, pk: str, sort_keys: Iterable[str]) -> None:
        keys = list(sort_keys)
        self.calls += -(-len(keys) // 25)
        self._db.execute(f"DELETE FROM items WHERE pk = ? AND sk IN ({_marks(keys)})", (pk, *keys))

    def write(self, *actions: Action) -> None:
        [delete] = actions
        key = from_wire(delete.parameters["Key"])
        self.delete_many(key["pk"], [key["sk"]])

    def _select(self, where: str, *values: str) -> Iterator[Item]:
        self.calls += 1
        rows = self._db.execute(f"SELECT item FROM items WHERE {where}", values).fetchall()
        return (pickle.loads(item) for (item,) in rows)


def _marks(keys: list[str]) -> str:
    return ", ".join("?" * len(keys))
