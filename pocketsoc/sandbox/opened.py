"""What lies under the seals, opened as an operator with the keys could. A missed detail would hide there."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from functions.corpus.bucket import CorpusBucket
from pocketsoc.sandbox.sandbox import Sandbox
from shared.core.runtime import Runtime
from shared.core.settings import PREFIX
from shared.corpus.escrow import escrowed_key, standing_entries
from shared.sealing.cipher import CannotOpen
from shared.sealing.lock import Locked
from shared.store.record import open_item
from shared.store.sealed_values import open_value
from shared.store.store import Store


def opened(box: Sandbox, sealed_values: Iterable[tuple[str, dict[str, str]]] = ()) -> dict[str, Any]:
    """By holder, as the x-ray. `sealed_values` are what /v1/seal returned, each with its owner's pseudoId."""
    env = {PREFIX + name: str(value) for name, value in box.store_env.items()}
    store = Store(Runtime(env | box.settings, box.app.session(), box.now))
    items = [item for item in box.app.items("reflections") if "sealed" in item]
    vaults = {owner: vault for owner in {item["pk"] for item in items} if (vault := store.find(owner))}
    records = []
    for item in items:
        with suppress(Locked, CannotOpen):
            records.append(open_item(item, vaults[item["pk"]].cipher))
    for owner, value in sealed_values:
        with suppress(Locked, CannotOpen):
            cipher = store.find_or_create(owner).cipher()
            records.append(
                open_value(cipher, value["recordId"], value["field"], value["sealed"]).model_dump(mode="json")
            )
    originals = [each.pop("original", None) for record in records for each in record.get("replaced") or ()]
    return {"sealed records": records, "own words": originals, "corpus": _corpus(box, store, vaults)}


def _corpus(box: Sandbox, store: Store, owners: Iterable[str]) -> list[Any]:
    if not box.has_analytics:
        return []
    bucket = CorpusBucket(box.runtime_for(box.functions["corpus"]))
    keys = [escrowed_key(store, entry) for owner in owners for entry in standing_entries(store, owner)]
    return [bucket.get(key).model_dump(mode="json") for key in keys if key]
