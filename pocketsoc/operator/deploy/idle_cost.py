"""What the templates cost in a month when nobody uses the app, at us-east-1's list prices and with no free tier."""

import re
from collections import defaultdict
from collections.abc import Iterator

from pocketsoc.operator.isolation.deployment import Deployment, Resource

HOURS = 730
UNPRICED = "Not priced: "
POLLS_AN_HOUR = 5 * 3 * 60
"""Lambda keeps up to five long polls of 20 seconds open on each queue."""
SECONDS_A_JOB = 1
"""Assumed, for a run that finds nothing to do."""
FLAT = {
    "SecretsManager::Secret": ("Secrets", 0.40),
    "CloudWatch::Dashboard": ("The dashboard", 3.00),
    "Lambda::EventSourceMapping": ("Polling the queues", POLLS_AN_HOUR * HOURS * 0.40e-6),
    "EC2::NatGateway": ("The NAT gateway and its address", 0.045 * HOURS),
    "EC2::EIP": ("The NAT gateway and its address", 0.005 * HOURS),
}
FREE_WHEN_IDLE = re.compile(
    r"(ApiGatewayV2|IAM|Logs|S3|SNS|SQS|StepFunctions)::\w+|Custom::Migration|KMS::Alias|Events::EventBus(Policy)?"
    r"|Lambda::(Function|Permission|ResourcePolicy|Url)|RDS::DB(Instance|SubnetGroup|ClusterParameterGroup)"
    r"|EC2::(VPC|VPCGatewayAttachment|InternetGateway|FlowLog|Route(Table)?|Subnet\w*|SecurityGroup\w*)|CDK::Metadata"
)
"""A metric filter's metric is charged only for the hours in which a log line matches."""


def idle_cost(deployment: Deployment) -> dict[str, float]:
    """Dollars by item. A kind of resource that is not known here is listed at 0, under a name that says so."""
    costs: dict[str, float] = defaultdict(float)
    for resource in deployment:
        for item, dollars in _costs_of(resource, deployment):
            costs[item] += dollars
    return dict(sorted(costs.items(), key=lambda entry: -entry[1]))


def _costs_of(resource: Resource, deployment: Deployment) -> Iterator[tuple[str, float]]:
    given = resource.properties
    match kind := resource.type.removeprefix("AWS::"):
        case "KMS::Key":  # Each of a key's first two yearly rotations adds a dollar.
            yield "KMS keys, from their third year", 3 if given.get("EnableKeyRotation") else 1
        case "CloudWatch::Alarm":
            yield "Alarms", 0.10 * max(1, sum("MetricStat" in each for each in given.get("Metrics", [])))
        case "Events::Rule":
            yield "Scheduled jobs", _job_cost(resource, deployment)
        case "EC2::VPCEndpoint":  # A gateway endpoint is free, and has no subnets.
            yield "VPC endpoints", 0.01 * HOURS * len(given.get("SubnetIds", []))
        case "RDS::DBCluster":
            yield "Secrets", 0.40
            yield "Aurora, between jobs", 0.12 * HOURS * given["ServerlessV2ScalingConfiguration"]["MinCapacity"]
        case "DynamoDB::Table" if given.get("BillingMode") == "PAY_PER_REQUEST":
            pass
        case _ if kind in FLAT:
            yield FLAT[kind]
        case _ if not FREE_WHEN_IDLE.fullmatch(kind):
            yield UNPRICED + kind, 0


def _job_cost(rule: Resource, deployment: Deployment) -> float:
    if "ScheduleExpression" not in rule.properties:
        return 0
    targets = [target["Arn"] for target in rule.properties["Targets"]]
    megabytes = sum(
        each.properties["MemorySize"] for each in deployment.each("Lambda::Function") if each.arn in targets
    )
    one_run = float(megabytes) / 1_024 * SECONDS_A_JOB * 0.0000167 + 0.20e-6
    return runs_a_day(rule.properties["ScheduleExpression"]) * HOURS / 24 * one_run


def runs_a_day(schedule: str) -> float:
    """At most: a cron expression is taken to match every day."""
    first, second, *_ = schedule.partition("(")[2].removesuffix(")").split()
    if schedule.startswith("rate"):
        return {"m": 24 * 60, "h": 24, "d": 1}[second[0]] / int(first)
    return _matches(first, 60) * _matches(second, 24)


def _matches(field: str, size: int) -> int:
    count = 0
    for part in field.split(","):
        span, _, step = part.replace("*", f"0-{size - 1}").partition("/")
        start, _, end = span.partition("-")
        last = int(end) if end else size - 1 if step else int(start)
        count += (last - int(start)) % size // int(step or 1) + 1
    return count
