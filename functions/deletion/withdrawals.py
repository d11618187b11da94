"""Without analytics nothing was exported, so a withdrawal is done as soon as its marker is removed."""

from functions.deletion.places import WITHDRAWALS
from functions.deletion.wiring import Deps


def clear_withdrawals(deps: Deps, owner: str) -> None:
    """An ETL that starts later needs none of them: it exports only records that remain, under the consent history."""
    table = deps.store.table
    table.delete_many(owner, (marker["sk"] for marker in table.query(owner, WITHDRAWALS)))
