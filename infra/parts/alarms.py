"""One account's alarms, and the topic that they notify. Each has an entry of its name in docs/runbook.md."""

from collections.abc import Iterable, Sequence

from aws_cdk import CfnOutput, Duration, Stack, aws_iam, aws_logs, aws_sns
from aws_cdk import aws_cloudwatch as cloudwatch
from aws_cdk.aws_cloudwatch_actions import SnsAction
from aws_cdk.aws_sns_subscriptions import EmailSubscription
from constructs import Construct

from infra.names import named
from infra.parts.functions import Function
from infra.parts.http_api import HttpApi
from infra.settings import Side

NAMESPACE = "PocketSoc"
HOUR = Duration.hours(1)
FIVE_MINUTES = Duration.minutes(5)


def aws_metric(service: str, name: str, statistic: str = "Sum", **dimensions: str) -> cloudwatch.Metric:
    label = f"{next(iter(dimensions.values()))} {name}" if service in ("DynamoDB", "Lambda", "SQS") else name
    return cloudwatch.Metric(
        namespace=f"AWS/{service}", metric_name=name, statistic=statistic, dimensions_map=dimensions, label=label
    )


def total(metrics: Iterable[cloudwatch.IMetric], period: Duration = FIVE_MINUTES) -> cloudwatch.MathExpression:
    """Of at most ten, which is all that one alarm may read."""
    terms = {f"m{number}": metric for number, metric in enumerate(metrics)}
    return cloudwatch.MathExpression(expression=f"SUM([{', '.join(terms)}])", using_metrics=terms, period=period)


class Alarms(Construct):
    def __init__(self, scope: Construct, name: str, side: Side) -> None:
        super().__init__(scope, "Alarms")
        self._side = name
        self.made: list[cloudwatch.Alarm] = []
        self._topic = aws_sns.Topic(self, "Topic", topic_name=named(f"{name}-alarms"), enforce_ssl=True)
        self._topic.add_to_resource_policy(  # The policy that enforces TLS replaces the one that let alarms in.
            aws_iam.PolicyStatement(
                principals=[aws_iam.ServicePrincipal("cloudwatch.amazonaws.com")],
                actions=["sns:Publish"],
                resources=[self._topic.topic_arn],
                conditions={"StringEquals": {"aws:SourceAccount": side.account}},
            )
        )
        for address in dict.fromkeys(side.alarm_emails):
            self._topic.add_subscription(EmailSubscription(address))
        CfnOutput(Stack.of(self), "AlarmTopic", value=self._topic.topic_arn)

    def logged(self, events: Sequence[str], *functions: Function) -> cloudwatch.Metric:
        """A count of the log lines of these events, under the name of the first."""
        pattern = " || ".join(f'$.message.event = "{event}"' for event in events)
        for function in functions:
            aws_logs.CfnMetricFilter(
                self,
                f"{events[0]}-{function.name}",
                log_group_name=function.log_group_name,
                filter_pattern=f"{{ {pattern} }}",
                metric_transformations=[
                    aws_logs.CfnMetricFilter.MetricTransformationProperty(
                        metric_namespace=NAMESPACE, metric_name=events[0], metric_value="1"
                    )
                ],
            ).node.add_dependency(function.function)
        return cloudwatch.Metric(namespace=NAMESPACE, metric_name=events[0], statistic="Sum", period=HOUR)

    def at_least(self, count: int, name: str, metric: cloudwatch.IMetric, about: str) -> None:
        self._add(name, metric, about, count, 1, cloudwatch.ComparisonOperator.GREATER_THAN_OR_EQUAL_TO_THRESHOLD)

    def silent(self, hours: int, name: str, hourly: cloudwatch.IMetric, about: str) -> None:
        self._add(name, hourly, about, 1, hours, cloudwatch.ComparisonOperator.LESS_THAN_THRESHOLD)

    def dead_letters(self, queues: Iterable[str]) -> None:
        waiting = [
            aws_metric("SQS", "ApproximateNumberOfMessagesVisible", "Maximum", QueueName=named(f"{queue}-dead"))
            for queue in queues
        ]
        self.at_least(1, f"{self._side}-dead-letters", total(waiting), "A message or an event was given up on.")

    def api_failing(self, name: str, api: HttpApi) -> None:
        errors, requests = (aws_metric("ApiGateway", each, ApiId=api.api.api_id) for each in ("5xx", "Count"))
        self.requests_failing(name, errors, requests)

    def requests_failing(self, name: str, errors: cloudwatch.IMetric, requests: cloudwatch.IMetric) -> None:
        """A count alone would miss the total outage of a small deployment, and a share alone a large one's faults."""
        failing = cloudwatch.MathExpression(
            expression="IF(errors >= 30 OR (errors >= 2 AND 4 * errors >= requests), 1, 0)",
            using_metrics={"errors": errors, "requests": requests},
            period=Duration.minutes(15),
        )
        self.at_least(1, f"{name}-requests-failing", failing, "Requests are ending in server errors.")

    def functions_failing(self, name: str, functions: Iterable[Function]) -> None:
        crashes = [aws_metric("Lambda", "Errors", FunctionName=named(function.name)) for function in functions]
        self.at_least(3, f"{name}-functions-failing", total(crashes, HOUR), "Functions crash or time out.")

    def throttled(self) -> None:
        """Of every function in the account, since they share its concurrency. A throttled call logs nothing."""
        throttles = cloudwatch.Metric(namespace="AWS/Lambda", metric_name="Throttles", statistic="Sum", period=HOUR)
        self.at_least(3, f"{self._side}-functions-throttled", throttles, "Lambda is refusing calls.")

    def _add(
        self,
        name: str,
        metric: cloudwatch.IMetric,
        about: str,
        threshold: int,
        periods: int,
        comparison: cloudwatch.ComparisonOperator,
    ) -> None:
        missing = cloudwatch.TreatMissingData
        silence_is_bad = comparison is cloudwatch.ComparisonOperator.LESS_THAN_THRESHOLD
        alarm = cloudwatch.Alarm(
            self,
            name,
            alarm_name=named(name),
            alarm_description=f"{about} See docs/runbook.md#{name}.",
            metric=metric,
            threshold=threshold,
            evaluation_periods=periods,
            comparison_operator=comparison,
            treat_missing_data=missing.BREACHING if silence_is_bad else missing.NOT_BREACHING,
        )
        alarm.add_alarm_action(SnsAction(self._topic))
        self.made.append(alarm)
