from aws_cdk import Duration, aws_sqs
from constructs import Construct

from infra.names import named
from infra.parts.needs import Need, exempt, use

RECEIVES_BEFORE_DEAD_LETTER = 3
VISIBILITY_IN_TIMEOUTS = 6
"""As AWS advises, so that a throttled consumer does not use up a message's receives."""


def dead_letters(scope: Construct, name: str) -> aws_sqs.Queue:
    queue = aws_sqs.Queue(
        scope,
        f"{name}-dead",
        queue_name=named(f"{name}-dead"),
        retention_period=Duration.days(14),
        encryption=aws_sqs.QueueEncryption.SQS_MANAGED,
        enforce_ssl=True,
    )
    exempt(queue, "SQS3", "This is a dead-letter queue.")
    return queue


class WorkQueue(Construct):
    def __init__(self, scope: Construct, name: str, consumer_seconds: int) -> None:
        super().__init__(scope, f"{name}-queue")
        self.name, self.consumer_seconds = name, consumer_seconds
        self.queue = aws_sqs.Queue(
            self,
            "Queue",
            queue_name=named(name),
            visibility_timeout=Duration.seconds(VISIBILITY_IN_TIMEOUTS * consumer_seconds),
            encryption=aws_sqs.QueueEncryption.SQS_MANAGED,
            enforce_ssl=True,
            dead_letter_queue=aws_sqs.DeadLetterQueue(
                queue=dead_letters(self, name), max_receive_count=RECEIVES_BEFORE_DEAD_LETTER
            ),
        )
        self.send = self.send_as(name)

    def send_as(self, name: str) -> Need:
        return use(f"{name.upper()}_QUEUE", self.queue.queue_url, ["sqs:SendMessage"], self.queue.queue_arn)
