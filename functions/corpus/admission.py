"""Takes a thread that is completed or has gone quiet into the corpus."""

import secrets
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum

from functions.corpus.bucket import Conversation, CorpusBucket, CorpusTurn
from functions.corpus.deidentify import deidentify
from functions.corpus.generalise import TABLE_VERSION
from functions.corpus.reading import read
from shared.analytics.consent import ConsentHistory, drew_on_memory
from shared.analytics.unnumbered import without_token_numbers
from shared.aws.fan_out import fan_out
from shared.aws.queues import Nudge, Queue
from shared.core import limits
from shared.core.deadline import Deadline
from shared.core.errors import Conflict
from shared.core.log import log
from shared.corpus.escrow import Entry, deposit
from shared.pii.detector import Detector
from shared.services.claude import Claude, ClaudeFailed, Failure, Turn
from shared.store.account import AccountState, ConsentTier
from shared.store.conversations import Message, Role, Thread
from shared.store.due import Due, Work, find_due
from shared.store.store import Store
from shared.store.vault import Remove, Suspended, Vault


class Outcome(StrEnum):
    ADMITTED = "admitted"
    WAITING = "waiting"
    """Its marker stays, so the next run tries again."""
    NOTHING_TO_ADMIT = "nothing_to_admit"
    DECLINED = "declined"
    """Claude would decline again every night."""


@dataclass(frozen=True)
class Admission:
    store: Store
    bucket: CorpusBucket
    queue: Queue
    detector: Detector
    claude: Claude | None
    review_rate: float

    def queue_what_is_due(self, deadline: Deadline) -> dict[str, int]:
        """Also without a model, so that the markers of threads that expire meanwhile are dropped."""
        report = fan_out(self.queue, find_due(self.store.table, Work.CORPUS, self.store.now()), deadline)
        return report if self.claude else report | {"waitingForAModel": report["queued"]}

    def consider(self, nudge: Nudge, deadline: Deadline) -> None:
        outcome = Outcome.WAITING
        with suppress(Conflict, Suspended):
            outcome = self._consider(nudge.owner, nudge.subject, deadline)
        log("corpus_considered", outcome=outcome)

    def _consider(self, owner: str, thread_id: str, deadline: Deadline) -> Outcome:
        vault = self.store.find(owner)
        marker = vault.get(Due, Work.CORPUS, thread_id) if vault else None
        if vault is None or marker is None:
            return Outcome.NOTHING_TO_ADMIT
        if vault.account.state is not AccountState.ACTIVE or marker.at > vault.now():
            return Outcome.WAITING
        thread = vault.get(Thread, thread_id)
        try:
            outcome = self._admit(vault, thread, marker, deadline) if thread else Outcome.NOTHING_TO_ADMIT
        except ClaudeFailed as failure:
            outcome = Outcome.DECLINED if failure.reason is Failure.REFUSED else Outcome.WAITING
        if outcome in (Outcome.NOTHING_TO_ADMIT, Outcome.DECLINED):
            vault.write(Remove(marker))
        return outcome

    def _admit(self, vault: Vault, thread: Thread, marker: Due, deadline: Deadline) -> Outcome:
        if vault.account.locked or (claude := self.claude) is None:
            return Outcome.WAITING
        messages, truncated = _given(vault, thread.id, ConsentHistory(vault, self.store.consent_version))
        if not any(message.role is Role.USER for message in messages):
            return Outcome.NOTHING_TO_ADMIT

        first, last = messages[0].created_at, messages[-1].created_at
        written = [Turn(message.role, without_token_numbers(message.text)) for message in messages]
        clean = deidentify(written, last.year, self.detector, lambda turns: read(claude, turns, deadline))
        conversation = Conversation(
            turns=[CorpusTurn(role=turn.role, text=turn.text) for turn in clean.turns],
            truncated=truncated,
            replacements=clean.replacements,
            table_version=TABLE_VERSION,
        )
        sampled = secrets.SystemRandom().random() < self.review_rate
        about = thread.id, secrets.token_hex(16), first, f"{last:%Y-%m}", sampled
        entry = Entry(vault.owner, *about, clean.facts, from_memory=any(map(drew_on_memory, messages)))
        # If the deposit fails, the object stays behind with no key anywhere.
        deposit(self.store, vault, entry, self.bucket.put(conversation), thread=thread, marker=marker)
        return Outcome.ADMITTED


def _given(vault: Vault, thread_id: str, history: ConsentHistory) -> tuple[list[Message], bool]:
    """The messages that the person gave to the corpus, and whether later ones did not fit."""
    messages: list[Message] = []
    size = 0
    for message in vault.each(Message, thread_id):
        if history.tier_of(message) >= ConsentTier.C:
            if (size := size + len(message.text)) > limits.SCAN_CHARACTERS:
                return messages, True
            messages.append(message)
    return messages, False
