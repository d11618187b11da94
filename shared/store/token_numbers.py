"""Which token stands for which detail in one person's own words. A detail is known here only by its keyed hash."""

from typing import Annotated

from shared.core.models import Code
from shared.pii.spans import EntityType
from shared.store.padding import Padded
from shared.store.record import Record
from shared.store.vault import Vault

NO_NUMBER = 0
"""For a surname that has been hidden only within a full name: it is to be found again, but has no token yet."""


class TokenNumbers(Record):
    KIND = "token-numbers"

    by_hash: Annotated[dict[Code, dict[EntityType, int]], Padded(1_024)] = {}  # noqa: RUF012 - pydantic copies it
    """Oldest first. A detail has two types if it means two things, as Georgia may."""
    highest: Annotated[dict[EntityType, int], Padded(512)] = {}  # noqa: RUF012
    """Kept apart, so that a number is never given out again after its hash is dropped."""


def token_numbers(vault: Vault) -> TokenNumbers:
    return next(iter(vault.get_cached(TokenNumbers, [TokenNumbers.key()])), None) or TokenNumbers()
