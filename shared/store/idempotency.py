"""`Idempotency-Key`: a retry finds the id that the first try made. No response is ever stored."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Self

from shared.aws.dynamo import retry_conflicts
from shared.core import limits
from shared.core.errors import OverLimit, Problem
from shared.core.ids import new_id
from shared.core.models import Code
from shared.http.request import Request
from shared.store.record import Record
from shared.store.vault import Vault

LIFETIME = timedelta(hours=24)


class IdempotencyRecord(Record):
    KIND = "idempotency"

    key_hash: Code
    request_hash: Code
    result_id: Code

    def ids(self) -> tuple[str, ...]:
        return (self.key_hash,)


@dataclass(frozen=True)
class Attempt:
    result_id: str
    is_repeat: bool = False
    changes: tuple[IdempotencyRecord, ...] = ()
    """To be written with the result, so that of two simultaneous tries one gets `Conflict` and starts again."""


class KeyReused(Problem):
    def __init__(self) -> None:
        super().__init__(422, "idempotency_key_reused", "This Idempotency-Key was used for a different request.")


@dataclass(frozen=True, repr=False)
class Once:
    """A write that is to happen once, however often it is asked for."""

    vault: Vault
    key_hash: str | None
    request_hash: str

    @classmethod
    def of(cls, vault: Vault, request: Request) -> Self:
        key = request.headers.get("idempotency-key")
        if not key:
            return cls(vault, None, "")
        if len(key) > limits.IDEMPOTENCY_KEY_CHARACTERS:
            raise OverLimit("idempotency_key_too_long", limits.IDEMPOTENCY_KEY_CHARACTERS, "characters in a key", 422)
        asked = vault.keyed_hash(request.route, *request.path.values(), hashlib.sha256(request.body).hexdigest())
        return cls(vault, vault.keyed_hash("idempotency", key), asked)

    @property
    def sort_keys(self) -> list[str]:
        return [IdempotencyRecord.key(self.key_hash)] if self.key_hash else []

    def attempt(self) -> Attempt:
        now = self.vault.now()
        if self.key_hash is None:
            return Attempt(new_id(now))
        if first := self.vault.get(IdempotencyRecord, self.key_hash):
            if first.request_hash != self.request_hash:
                raise KeyReused
            return Attempt(first.result_id, is_repeat=True)
        record = IdempotencyRecord(
            key_hash=self.key_hash, request_hash=self.request_hash, result_id=new_id(now), expires_at=now + LIFETIME
        )
        return Attempt(record.result_id, changes=(record,))

    def create(self, write: Callable[[Attempt], object]) -> str:
        """Call `write`, which must store the attempt's changes, unless an earlier try did. Returns the result's id."""

        def first_time_only() -> str:
            attempt = self.attempt()
            if not attempt.is_repeat:
                write(attempt)
            return attempt.result_id

        return retry_conflicts(first_time_only)
