"""A Lambda function with its own log group and a role that holds only what its needs name."""

from collections.abc import Callable, Sequence

from aws_cdk import Duration, RemovalPolicy, Stack, aws_ec2, aws_events, aws_iam, aws_lambda, aws_logs, aws_sqs
from aws_cdk import aws_events_targets as targets
from aws_cdk import aws_lambda_event_sources as sources
from constructs import Construct

from infra import bundling
from infra.names import named
from infra.parts.needs import Need, Permission, Value, exempt
from infra.settings import DeploySettings
from shared.core.settings import PREFIX

HTTP_SECONDS = 29
PINNED_RUNTIME = "Wheels and bytecode are built for one supported Python, which infra/bundling names."
NETWORK_INTERFACES = (
    *("ec2:CreateNetworkInterface", "ec2:DeleteNetworkInterface", "ec2:DescribeNetworkInterfaces"),
    *("ec2:DescribeSubnets", "ec2:AssignPrivateIpAddresses", "ec2:UnassignPrivateIpAddresses"),
)
_DAYS = aws_logs.RetentionDays
RETENTION = {
    1: _DAYS.ONE_DAY,
    3: _DAYS.THREE_DAYS,
    5: _DAYS.FIVE_DAYS,
    7: _DAYS.ONE_WEEK,
    14: _DAYS.TWO_WEEKS,
    30: _DAYS.ONE_MONTH,
    60: _DAYS.TWO_MONTHS,
    90: _DAYS.THREE_MONTHS,
    180: _DAYS.SIX_MONTHS,
    365: _DAYS.ONE_YEAR,
}
Placement = tuple[aws_ec2.IVpc, aws_ec2.SubnetSelection, aws_ec2.ISecurityGroup]


def log_group(scope: Construct, name: str, settings: DeploySettings) -> aws_logs.LogGroup:
    return aws_logs.LogGroup(
        scope,
        "Logs",
        log_group_name=name,
        retention=RETENTION[settings.log_retention_days],
        removal_policy=RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
    )


def lambda_role(scope: Construct, name: str) -> aws_iam.Role:
    return aws_iam.Role(
        scope, "Role", role_name=named(name), assumed_by=aws_iam.ServicePrincipal("lambda.amazonaws.com")
    )


def permit(role: aws_iam.Role, permissions: Sequence[Permission]) -> None:
    for permission in permissions:
        role.add_to_policy(permission.statement())
        for resource in permission.resources if permission.why_wildcard else ():
            exempt(role, f"IAM5[Resource::{resource}]", str(permission.why_wildcard))


def writing_logs(scope: Construct, group_name: str) -> Permission:
    stack = Stack.of(scope)
    streams = f"arn:aws:logs:{stack.region}:{stack.account}:log-group:{group_name}:*"
    why = "Lambda names the streams of this one log group."
    return Permission(("logs:CreateLogStream", "logs:PutLogEvents"), [streams], why_wildcard=why)


class Function(Construct):
    def __init__(
        self,
        scope: Construct,
        name: str,
        settings: DeploySettings,
        *,
        module: str,
        needs: Need,
        seconds: int = HTTP_SECONDS,
        memory: int = 1_024,
        role: aws_iam.Role | None = None,
        placement: Placement | None = None,
        dead_letters: aws_sqs.IQueue | None = None,
    ) -> None:
        """`module` holds the entry point, and is named from functions/."""
        super().__init__(scope, name)
        self.name, self._settings = name, settings
        self.log_group_name = f"/aws/lambda/{named(name)}"
        self.role = role or lambda_role(self, name)
        permit(self.role, [writing_logs(self, self.log_group_name), *needs.permissions])
        vpc, subnets, security_group = placement or (None, None, None)
        if placement:
            self._let_lambda_attach()
        package, handler = module.partition(".")[0], f"functions.{module}.handler"
        make, code = _packaging(package, handler)
        self.function: aws_lambda.Function = make(
            self,
            "Function",
            **code,
            function_name=named(name),
            architecture=bundling.ARCHITECTURE,
            role=self.role,
            log_group=log_group(self, self.log_group_name, settings),
            timeout=Duration.seconds(seconds),
            memory_size=memory,
            environment={PREFIX + key: text for key, value in needs.settings.items() if (text := _as_text(value))},
            vpc=vpc,
            vpc_subnets=subnets,
            security_groups=[security_group] if security_group else None,
            dead_letter_queue=dead_letters,
            reserved_concurrent_executions=0 if settings.paused else None,
        )
        if package not in bundling.IMAGES:
            exempt(self.function, "L1", PINNED_RUNTIME)

    def runs_job(self, job: str) -> None:
        event = aws_events.RuleTargetInput.from_object({"detail-type": "Scheduled Event", "detail": {"job": job}})
        schedule(self, job, self._settings).add_target(targets.LambdaFunction(self.function, event=event))

    def consumes(self, queue: aws_sqs.IQueue) -> None:
        """One message at a time, since one person's work can take the whole timeout."""
        source = sources.SqsEventSource(
            queue,
            batch_size=1,
            report_batch_item_failures=True,
            max_concurrency=self._settings.app.workers,
            enabled=not self._settings.paused,
        )
        self.function.add_event_source(source)

    def _let_lambda_attach(self) -> None:
        why = "Lambda asks for these on every resource. The function's own code is denied them."
        permit(self.role, [Permission(NETWORK_INTERFACES, ["*"], why_wildcard=why)])
        self.role.add_to_policy(
            aws_iam.PolicyStatement(
                effect=aws_iam.Effect.DENY,
                actions=list(NETWORK_INTERFACES),
                resources=["*"],
                conditions={"Null": {"lambda:SourceFunctionArn": "false"}},
            )
        )


def schedule(scope: Construct, job: str, settings: DeploySettings) -> aws_events.Rule:
    expression = aws_events.Schedule.expression(getattr(settings.schedules, job))
    return aws_events.Rule(
        scope, f"{job}-job", rule_name=named(f"job-{job}"), schedule=expression, enabled=not settings.paused
    )


def _packaging(package: str, handler: str) -> tuple[Callable[..., aws_lambda.Function], dict[str, object]]:
    if package in bundling.IMAGES:
        return aws_lambda.DockerImageFunction, {"code": bundling.image_for(package, handler)}
    return aws_lambda.Function, {"code": bundling.code_for(package), "handler": handler, "runtime": bundling.RUNTIME}


def _as_text(value: Value) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return ",".join(value) if isinstance(value, Sequence) else str(value).lower()
