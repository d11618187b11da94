"""One person's erasure in one invocation: what its steps share."""

from dataclasses import dataclass
from enum import Enum

from functions.deletion.wiring import Deps
from shared.core.deadline import Deadline
from shared.store.account import AccountState
from shared.store.deletion import Deletion
from shared.store.vault import Vault

PAST_RETURN = (AccountState.ERASING, AccountState.ERASED)


class Awaited(Enum):
    BRIDGE = "bridge"
    ANALYTICS = "analytics"


class NotYet(Exception):
    """Another party has to act first. The next daily run tries again."""

    def __init__(self, awaited: Awaited) -> None:
        super().__init__(awaited)
        self.awaited = awaited


class OutOfTime(Exception):
    """Progress is saved, and another invocation carries on."""


@dataclass(repr=False)
class Erasure:
    deps: Deps
    vault: Vault
    deletion: Deletion
    deadline: Deadline
    bridge_knew_them: bool = True

    @property
    def owner(self) -> str:
        return self.vault.owner

    def save(self, **progress: object) -> None:
        """Raises `Conflict` if a second worker has got ahead, so that nothing is counted twice."""
        deletion = self.deletion.but(**progress)
        self.deletion = deletion.but(rev=self.vault.write(deletion, while_in=PAST_RETURN)[deletion.sort_key])
