"""What one person's partition of the reflection table should hold.

The replaced table is right wherever the product could have made the difference, and the backup wherever only damage
could have. So later writing is carried over, together with the counters and markers that were written with it.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime

from functions.account.consent import ConsentChange
from functions.deletion.erasure import PAST_RETURN
from pocketsoc.operator.restore.findings import Doubt, Findings, Mend
from pocketsoc.operator.restore.tables import Items
from shared.aws.dynamo import Item
from shared.store.abstractions import AbstractionShard
from shared.store.account import Account, Consent
from shared.store.audit import AuditAction, AuditEvent
from shared.store.conversations import UNDER_A_THREAD, Attachment, Thread
from shared.store.due import Due, Work
from shared.store.hidden_details import HiddenDetails
from shared.store.memory import Memory, XpEvent
from shared.store.pii_log import PiiAbstractionLog
from shared.store.record import has_expired, no_cipher
from shared.store.sharing import Sharing
from shared.store.token_numbers import TokenNumbers

ACCOUNT, LOCK_RESET = Account.key(), Due.key(Work.LOCK_RESET, "")
DELETABLE = {Thread.KIND, Memory.KIND, Attachment.KIND}
"""A person can delete one of these, which leaves no trace."""
WITH_ITS_THREAD = {kind.KIND for kind in UNDER_A_THREAD}
LASTING = {
    kind.KIND
    for kind in (AuditEvent, ConsentChange, XpEvent, PiiAbstractionLog, AbstractionShard, HiddenDetails, TokenNumbers)
} | {Sharing.KIND, "exported-comment"}
"""Only expiry, a lock reset or erasure removes these. A kind that is in none of the sets follows the replaced table."""


def kind_of(key: str) -> str:
    return key.partition("#")[0]


def account_in(items: Items) -> Account | None:
    try:
        return Account.from_item(items[ACCOUNT], no_cipher)
    except (KeyError, TypeError, ValueError):
        return None


def without_waiting_reset(items: Items, found: Findings) -> Items:
    """For a partition that cannot be checked. The reset may have been cancelled since, and it destroys content."""
    if LOCK_RESET not in items or items[LOCK_RESET].get("started"):
        return items
    found.add(Mend.RESET_DROPPED)
    return {key: item for key, item in items.items() if key != LOCK_RESET}


@dataclass(repr=False)
class Records:
    backup: Items
    replaced: Items
    damaged: Collection[str]
    """The kinds for which the operator trusts the backup more."""
    now: datetime
    found: Findings
    _actions_since: set[object] = field(init=False)

    def __post_init__(self) -> None:
        later = (item for key, item in self.replaced.items() if key not in self.backup)
        self._actions_since = {item.get("action") for item in later if kind_of(item["sk"]) == AuditEvent.KIND}

    def merged(self) -> Items:
        before, after = account_in(self.backup), account_in(self.replaced)
        if before and before.state in PAST_RETURN and not (after and after.state in PAST_RETURN):
            return self.backup
        if after and after.state in PAST_RETURN:
            if not before or before.state not in PAST_RETURN:
                self.found.add(Mend.ERASE_AGAIN)
            return self.replaced
        if before is None:
            self.found |= {Mend.JOINED} if after else set()
            return self.backup | self.replaced
        if after is None or after.created_at != before.created_at:  # A sign-in makes a lost account anew.
            return self._without_their_account(before)
        self._note_choices(before, after)
        if AuditAction.LOCK_RESET in self._actions_since or self.replaced.get(LOCK_RESET, {}).get("started"):
            self.found |= {Mend.STARTED_AFRESH} if self.backup != self.replaced else set()
            return self.replaced  # The keys to the backup's content are gone.
        return self._merged_by_item()

    def _note_choices(self, before: Account, after: Account) -> None:
        if before.consent != after.consent:
            self.found.add(Mend.CONSENT)
        if self._actions_since & {AuditAction.RETENTION_CHANGED, AuditAction.SHARING_CHANGED}:
            self.found.add(Mend.SETTINGS)
        if before.key_epoch != after.key_epoch:
            self.found.add(Mend.KEYS)

    def _without_their_account(self, account: Account) -> Items:
        """What else is missing then proves nothing. A later choice of consent that has survived still counts."""
        self.found.add(Doubt.ACCOUNT_LOST)
        merged = self.replaced | self.backup
        if (numbers := TokenNumbers.key()) in self.replaced:
            merged[numbers] = self.replaced[numbers]
        choices = sorted(key for key in merged if kind_of(key) == ConsentChange.KIND)
        if choices and choices[-1] not in self.backup:
            self.found.add(Mend.CONSENT)
            last = ConsentChange.from_item(merged[choices[-1]], no_cipher)
            consent = Consent(tier=last.tier, version=last.version, granted_at=last.at)
            merged[ACCOUNT] = account.but(consent=consent).to_item(self.backup[ACCOUNT]["pk"], no_cipher)
        return without_waiting_reset(merged, self.found)

    def _merged_by_item(self) -> Items:
        merged = dict(self.replaced)
        for key, item in self.replaced.items():
            if key in self.backup and self._was_damaged(self.backup[key], item):
                merged[key] = self.backup[key]
                self.found.add(Mend.RECOVERED)
            elif item != self.backup.get(key):
                self.found.add(Mend.CARRIED_OVER)
        # Threads first, since the rest depends on them.
        for key in sorted(self.backup.keys() - self.replaced.keys(), key=lambda key: kind_of(key) != Thread.KIND):
            if has_expired(item := self.backup[key], self.now):
                continue
            if self._was_lost(item, merged):
                merged[key] = item
                self.found.add(Doubt.NUMBERS_LOST if key == TokenNumbers.key() else Mend.RECOVERED)
            else:
                self.found.add(Mend.DELETED if kind_of(key) in DELETABLE | WITH_ITS_THREAD else Mend.CARRIED_OVER)
        return merged

    def _was_damaged(self, before: Item, after: Item) -> bool:
        """The product changes `rev` whenever it writes a sealed record."""
        if before == after:
            return False
        if "sealed" in before and after.get("rev") in (before.get("rev"), None):
            return after.get("format") in (before["format"], None)
        return self._trusts_backup(kind_of(before["sk"]))

    def _was_lost(self, item: Item, merged: Items) -> bool:
        """Whether an item that only the backup has is missing through damage, and not by someone's choice."""
        kind = kind_of(item["sk"])
        if any(Thread.key(thread) not in merged for thread in self._threads_under(item)):
            return False
        if kind == Thread.KIND and self._is_being_deleted(item["id"]):
            return False
        if "expiresAt" in item and AuditAction.RETENTION_CHANGED in self._actions_since:
            return self._trusts_backup(kind)
        if kind == Sharing.KIND:
            return AuditAction.SHARING_CHANGED not in self._actions_since
        if kind in LASTING | WITH_ITS_THREAD or (kind == Thread.KIND and self._has_messages(item["id"])):
            return True
        return self._trusts_backup(kind)

    def _trusts_backup(self, kind: str) -> bool:
        if kind in self.damaged:
            self.found.add(Doubt.MAYBE_DELETED)
        return kind in self.damaged

    def _threads_under(self, item: Item) -> list[str]:
        """The threads whose deletion removes this item. A memory outlives a thread that merely expired."""
        kind = kind_of(item["sk"])
        if kind in {*WITH_ITS_THREAD, Attachment.KIND}:
            return [item["threadId"]]
        if kind != Memory.KIND:
            return []
        threads = (
            (thread, self.backup.get(Thread.key(thread))) for thread in item.get("sourceThreadIds", [item["id"]])
        )
        return [thread for thread, stored in threads if stored and not has_expired(stored, self.now)]

    def _is_being_deleted(self, thread: str) -> bool:
        markers = Due.key(Work.THREAD_DELETION, thread), Due.key(Work.WITHDRAWAL, Thread.key(thread))
        return any(marker in self.replaced for marker in markers)

    def _has_messages(self, thread: str) -> bool:
        prefixes = tuple(kind.key(thread, "") for kind in UNDER_A_THREAD)
        return any(key.startswith(prefixes) for key in self.replaced)
