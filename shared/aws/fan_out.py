"""A scheduled job only hands out work, so that one bad account stops no other. A worker hands on what is left."""

from collections.abc import Iterable

from botocore.exceptions import BotoCoreError, ClientError

from shared.aws.queues import Nudge, Queue
from shared.core.deadline import Deadline
from shared.core.log import log, log_failure

MOST_HANDOVERS = 12
"""Lambda takes about 16 invocations in one chain of messages for a runaway loop, and drops the next."""


def fan_out(queue: Queue, due: Iterable[tuple[str, str]], deadline: Deadline) -> dict[str, int]:
    """Queue each owner and subject once. What is missed keeps its marker, so the next run finds it."""
    seen: set[tuple[str, str]] = set()
    failed, finished = 0, True
    for work in due:
        if seen and not deadline.seconds_left:
            finished = False
            break
        if work not in seen:
            seen.add(work)
            try:
                queue.send(*work)
            except (BotoCoreError, ClientError) as error:
                log_failure("nudge_failed", error)
                failed += 1
    return {"queued": len(seen) - failed, "failed": failed, "finished": finished}


def hand_on(queue: Queue, nudge: Nudge) -> None:
    """Have another invocation carry on. The subject counts the handovers; the next job starts a new chain."""
    handovers = int(nudge.subject or 0)
    if handovers < MOST_HANDOVERS:
        queue.send(nudge.owner, str(handovers + 1))
    else:
        log("left_to_the_next_job")
