"""How many erasures were completed in each month. Receipts are in no index, so they cannot be counted afterwards."""

from datetime import datetime

from shared.aws.dynamo import Action, Condition, Table

FORMAT = 1


def count_erasure(table: Table, now: datetime) -> Action:
    """For the transaction that issues the receipt, which commits once."""
    change = Condition("SET #format = :format ADD completed :one", {"format": FORMAT, "one": 1})
    return table.update(f"erasures#{now.year}", f"{now:%m}", change)


def erasures_by_month(table: Table, year: int) -> dict[int, int]:
    return {int(item["sk"]): item["completed"] for item in table.query(f"erasures#{year}")}
