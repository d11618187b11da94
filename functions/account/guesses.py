"""Slows down guessing at a passphrase."""

import math
from datetime import datetime, timedelta

from shared.aws.dynamo import Action, retry_conflicts
from shared.core import limits
from shared.core.errors import Problem
from shared.store.record import Record
from shared.store.vault import Vault

LONGEST_WAIT_MINUTES = 60
FORGOTTEN_AFTER = timedelta(days=1)


class Guesses(Record):
    """The tries since the last right one."""

    KIND = "guesses"

    count: int = 0
    next_at: datetime | None = None


def count_guess(vault: Vault) -> None:
    """Comes before the guess is tried, so that neither simultaneous requests nor a crash give a free one."""

    def write() -> None:
        guesses, now = vault.get(Guesses) or Guesses(), vault.now()
        if guesses.next_at and now < guesses.next_at:
            wait = math.ceil((guesses.next_at - now).total_seconds())
            detail = f"After {limits.GUESSES_WITHOUT_WAITING} wrong passphrases, each further try must wait."
            raise Problem(429, "too_many_guesses", detail, retry_after=wait, limit=limits.GUESSES_WITHOUT_WAITING)
        count = guesses.count + 1
        beyond = count - limits.GUESSES_WITHOUT_WAITING
        next_at = now + timedelta(minutes=min(2**beyond, LONGEST_WAIT_MINUTES)) if beyond >= 0 else None
        vault.write(guesses.but(count=count, next_at=next_at, expires_at=now + FORGOTTEN_AFTER))

    retry_conflicts(write)


def forget_guesses(vault: Vault) -> Action:
    return vault.table.delete(vault.owner, Guesses.key())
