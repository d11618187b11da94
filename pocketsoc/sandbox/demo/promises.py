"""The six promises, and what the demo has seen that breaks one."""

from collections import defaultdict
from collections.abc import Mapping
from enum import StrEnum
from typing import Any

from pocketsoc.sandbox.leaks import Leak, Secret, find_leaks


class Promise(StrEnum):
    IDENTITY = "Identity stays in the identity account"
    SCANNED = "No text reaches Soc or storage unscanned"
    SEALED = "Writing is stored only under its author's key"
    LOGS = "Logs hold no text and no identity"
    ANALYTICS = "Analytics holds no pseudoId, and text only by consent"
    ERASURE = "Erasure is complete, checked and provable"


BY_HOLDER = {"logs": Promise.LOGS, "analytics": Promise.ANALYTICS}
BY_SECRET = {
    Secret.DETAIL: Promise.SCANNED,
    Secret.WRITING: Promise.SEALED,
    Secret.SHARED_WRITING: Promise.SEALED,
    Secret.ERASED_ID: Promise.ERASURE,
}


class Audit:
    def __init__(self) -> None:
        self.planted: dict[Secret, list[str]] = defaultdict(list)
        self.faults: dict[Promise, list[str]] = {promise: [] for promise in Promise}

    def search(self, xray: Mapping[str, Any]) -> None:
        for leak in find_leaks(xray, self.planted):
            self.expect(False, _promise_broken_by(leak), str(leak))

    def expect(self, holds: bool, promise: Promise, otherwise: str) -> None:
        if not holds and otherwise not in self.faults[promise]:
            self.faults[promise].append(otherwise)


def _promise_broken_by(leak: Leak) -> Promise:
    return BY_HOLDER.get(leak.holder) or BY_SECRET.get(leak.secret, Promise.IDENTITY)
