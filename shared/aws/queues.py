"""SQS queues whose messages say only whose work is due. The work itself is a `Due` marker, so none can be lost."""

from collections.abc import Callable

from botocore.exceptions import BotoCoreError, ClientError

from shared.core.deadline import Deadline
from shared.core.log import log_failure
from shared.core.models import Code, Model
from shared.core.runtime import Event, Handler, Runtime


class Nudge(Model):
    owner: Code
    subject: Code = ""


class Queue:
    def __init__(self, runtime: Runtime, url: str) -> None:
        self._client = runtime.aws.client("sqs")
        self._url = url

    def send(self, owner: str, subject: str = "") -> None:
        self._client.send_message(QueueUrl=self._url, MessageBody=Nudge(owner=owner, subject=subject).model_dump_json())

    def nudge(self, owner: str, subject: str = "") -> None:
        """Send if SQS is up. If not, the scheduled job finds the marker."""
        try:
            self.send(owner, subject)
        except (BotoCoreError, ClientError) as error:
            log_failure("nudge_failed", error)


def queue_handler(work: Callable[[Nudge, Deadline], object]) -> Handler:
    """One failing message does not fail its batch."""

    def handle(event: Event, deadline: Deadline) -> dict[str, list[dict[str, str]]]:
        failures = []
        for record in event["Records"]:
            try:
                work(Nudge.model_validate_json(record["body"]), deadline)
            except Exception as error:
                log_failure("queued_work_failed", error)
                failures.append({"itemIdentifier": record["messageId"]})
        return {"batchItemFailures": failures}

    return handle
