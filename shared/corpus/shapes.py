"""A shape is a conversation's theme, length and arc. A sealed copy lies beside its key, unless the author is locked."""

from shared.aws.dynamo import Action, Condition, Item
from shared.corpus.facts import Facts
from shared.store.store import Store

IN_CLEAR, SEALED = "shape", "sealedShape"
"""Format 1 kept it in clear."""


def sealed_shape(store: Store, facts: Facts | None) -> Item:
    """The attribute for the key's item."""
    if facts is None or store.shape_key is None:
        return {}
    return {SEALED: store.shape_key.seal(facts.model_dump(mode="json", exclude={"profile"}))}


def shape_of(store: Store, key: Item) -> dict[str, str] | None:
    return store.shape_key.open(key[SEALED]) if SEALED in key and store.shape_key else key.get(IN_CLEAR)


def with_shape(store: Store, entry: Item, facts: Facts | None) -> list[Action]:
    """The write that leaves a sealed shape beside the entry's key, or none without `facts`."""
    key = store.keys.table.get(entry["pk"], entry["sk"])
    if key is None or (IN_CLEAR not in key and (SEALED in key) == (facts is not None)):
        return []
    rest = {name: value for name, value in key.items() if name not in (IN_CLEAR, SEALED)}
    same_key = Condition("id = :id", {"id": entry["id"]})
    return [store.keys.table.put(rest | sealed_shape(store, facts), same_key)] if key["id"] == entry["id"] else []
