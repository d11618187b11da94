"""What one person's partition of the key table should hold, and their account's note of it."""

from datetime import datetime

from functions.account.reseal import Part, Reseal
from functions.deletion.erasure import PAST_RETURN
from pocketsoc.operator.restore.findings import Doubt, Findings, Mend
from pocketsoc.operator.restore.records import ACCOUNT, account_in, kind_of
from pocketsoc.operator.restore.tables import Items
from shared.aws.dynamo import Item
from shared.corpus import escrow, shapes
from shared.sealing.keys import FIELD_BY_FORMAT, LOCKED_FORMAT, SORT_KEY
from shared.store.record import no_cipher


def merged_keys(backup: Items, replaced: Items, found: Findings) -> Items:
    """The later keyring wins, as it holds every data key that is still wanted. At one epoch only damage can differ."""
    merged = backup | replaced
    if SORT_KEY in backup and _epoch(backup[SORT_KEY]) >= _epoch(replaced.get(SORT_KEY, {})):
        merged[SORT_KEY] = backup[SORT_KEY]
    elif SORT_KEY in replaced:
        found.add(Mend.KEYS if SORT_KEY in backup else Mend.JOINED)
    if any(item != backup.get(key) for key, item in merged.items() if key != SORT_KEY):
        found.add(Mend.CARRIED_OVER)
    return merged


def without_withdrawn_keys(keys: Items, records: Items, found: Findings) -> Items:
    """A corpus conversation's key and its entry are destroyed together, so a key with no entry was withdrawn."""
    kept = {
        name: key
        for name, key in keys.items()
        if kind_of(name) != escrow.KIND or key.get("id") == records.get(name, {}).get("id")
    }
    if kept != keys:
        found.add(Mend.DELETED)
    if any(kind_of(name) == escrow.KIND and name not in kept for name in records):
        found.add(Doubt.OLD_KEYS)
    return kept


def following_keys(records: Items, keys: Items, now: datetime, found: Findings) -> Items:
    """The keyring decides whether there is a passphrase. An account that says otherwise shuts its owner out."""
    account = account_in(records)
    if account is None or account.state in PAST_RETURN:
        return records
    epoch, owner = _epoch(keys.get(SORT_KEY, {})), records[ACCOUNT]["pk"]
    if epoch < account.key_epoch:
        found.add(Doubt.OLD_KEYS)
    if not epoch:
        return records
    locked = keys[SORT_KEY]["format"] == LOCKED_FORMAT
    wanted = account.but(locked=locked, key_epoch=max(epoch, account.key_epoch))
    if wanted != account:
        found.add(Mend.KEYS)
        records = records | {ACCOUNT: wanted.to_item(owner, no_cipher)}
    marker = Reseal(subject=Part.SHAPES, at=now)
    in_corpus = (key for name, key in keys.items() if kind_of(name) == escrow.KIND)
    if marker.sort_key not in records and any((shapes.SEALED in key) == locked for key in in_corpus):
        found.add(Mend.KEYS)
        records = records | {marker.sort_key: marker.to_item(owner, no_cipher)}
    return records


def _epoch(keyring: Item) -> int:
    """Zero for one that is missing or is no keyring at all."""
    whole = keyring.get("format") in FIELD_BY_FORMAT and {"wrappedKey", "keys"} <= keyring.keys()
    return int(keyring.get("epoch", 1)) if whole else 0
