"""Until when a thread is in crisis. The app must learn this even while the person's content is locked.

So it is sealed under the control key, which the passphrase does not cover. Every thread has a value of the same
length, and gets a new one with each message, so the table alone tells nothing.
Format 1 is the hex of a sealed value that holds the time as 8 bytes of seconds since 1970, or zero.
"""

import hmac
from datetime import UTC, datetime, timedelta

from shared.sealing.cipher import CannotOpen, Cipher
from shared.store.conversations import Thread
from shared.store.store import Store
from shared.store.vault import Vault

LASTS = timedelta(hours=24)
"""From the latest sign."""


class CrisisState:
    def __init__(self, store: Store, vault: Vault) -> None:
        self._now = vault.now
        self._cipher = Cipher(vault.owner, {1: hmac.digest(store.control_key(vault), b"crisis state", "sha256")})

    def until(self, thread: Thread) -> datetime | None:
        """None if the thread is not in crisis now."""
        try:
            raw = self._cipher.open(bytes.fromhex(thread.crisis_state or ""), record=thread.sort_key, field="crisis")
        except CannotOpen:  # A thread of format 1 has no state.
            return None
        until = datetime.fromtimestamp(int.from_bytes(raw), UTC)
        return until if until > self._now() else None

    def updated(self, thread: Thread, *, new_sign: bool = False) -> Thread:
        until = self._now() + LASTS if new_sign else self.until(thread)
        raw = int(until.timestamp() if until else 0).to_bytes(8)
        return thread.but(crisis_state=self._cipher.seal(raw, record=thread.sort_key, field="crisis").hex())
