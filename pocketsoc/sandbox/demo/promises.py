"""The seven promises, and what the demo has seen that breaks one."""

from collections import defaultdict
from collections.abc import Mapping
from enum import StrEnum
from typing import Any

from pocketsoc.sandbox.leaks import Leak, Secret, find_leaks


class Promise(StrEnum):
    IDENTITY = "Identity stays in the identity account"
    SCANNED = "No text reaches Soc or storage unscanned"
    SEALED = "Writing is stored only under its author's key"
    LOGS = "Logs and events hold no text and no identity"
    ANALYTICS = "Analytics holds no pseudoId, and text only by consent"
    ERASURE = "Erasure is complete, checked and provable"
    JOURNAL = "Privacy does not spoil the journal"


BY_HOLDER = {
    **dict.fromkeys(("logs", "output", "step functions", "app events", "identity events"), Promise.LOGS),
    **dict.fromkeys(("analytics", "corpus"), Promise.ANALYTICS),
}
BY_SECRET = {
    Secret.DETAIL: Promise.SCANNED,
    Secret.OWN_DETAIL: Promise.SCANNED,
    Secret.TOKEN_NUMBER: Promise.SEALED,
    Secret.WRITING: Promise.SEALED,
    Secret.SHARED_WRITING: Promise.SEALED,
    Secret.ERASED_ID: Promise.ERASURE,
}


class Findings:
    def __init__(self) -> None:
        self.planted: dict[Secret, list[str]] = defaultdict(list)
        self.faults: dict[Promise, list[str]] = {promise: [] for promise in Promise}

    def search(self, seen: Mapping[str, Any]) -> None:
        for leak in find_leaks(seen, self.planted):
            self.expect(False, _promise_broken_by(leak), str(leak))

    def expect(self, holds: bool, promise: Promise, otherwise: str) -> None:
        if not holds and otherwise not in self.faults[promise]:
            self.faults[promise].append(otherwise)


def _promise_broken_by(leak: Leak) -> Promise:
    return BY_HOLDER.get(leak.holder) or BY_SECRET.get(leak.secret, Promise.IDENTITY)
