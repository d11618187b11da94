"""The Bridge's events: from its own bus, through one role, to the app account's bus and the account function."""

from aws_cdk import CfnResource, aws_events, aws_iam, aws_sqs
from aws_cdk import aws_events_targets as targets
from constructs import Construct

from infra.names import APP_BUS, BRIDGE, FORWARDER, app_bus_arn, named
from infra.parts.functions import Function
from infra.parts.needs import from_other_account, use
from infra.parts.queues import dead_letters
from infra.settings import DeploySettings
from shared.services.bridge_contract import EVENT_SOURCE, TIER_CHANGED, USER_DELETED

FORWARDED, RECEIVED = "forwarded-events", "events"
"""The names of the two dead-letter queues."""


def _pattern(settings: DeploySettings) -> aws_events.EventPattern:
    return aws_events.EventPattern(
        account=[settings.identity.account], source=[EVENT_SOURCE], detail_type=[TIER_CHANGED, USER_DELETED]
    )


class SendingBus(Construct):
    def __init__(self, scope: Construct, settings: DeploySettings) -> None:
        super().__init__(scope, "Events")
        bus = aws_events.EventBus(self, "Bus", event_bus_name=named(BRIDGE))
        self.publish = use("EVENT_BUS", named(BRIDGE), ["events:PutEvents"], bus.event_bus_arn)
        role = aws_iam.Role(
            self, "Role", role_name=named(FORWARDER), assumed_by=aws_iam.ServicePrincipal("events.amazonaws.com")
        )
        app_bus = aws_events.EventBus.from_event_bus_arn(self, "AppBus", app_bus_arn(settings))
        rule = aws_events.Rule(self, "Forward", event_bus=bus, event_pattern=_pattern(settings))
        rule.add_target(targets.EventBus(app_bus, role=role, dead_letter_queue=dead_letters(self, FORWARDED)))


def receiving_bus(scope: Construct, settings: DeploySettings) -> aws_events.EventBus:
    bus = aws_events.EventBus(scope, "Bus", event_bus_name=named(APP_BUS))
    statement = from_other_account(settings.identity.account, [FORWARDER], "events:PutEvents", app_bus_arn(settings))
    policy = {"EventBusName": bus.event_bus_name, "StatementId": statement["Sid"], "Statement": statement}
    # CDK's own class prints a deprecation warning about a property that we do not set.
    CfnResource(bus, "Policy", type="AWS::Events::EventBusPolicy", properties=policy)
    return bus


def deliver(bus: aws_events.IEventBus, function: Function, failed: aws_sqs.IQueue, settings: DeploySettings) -> None:
    rule = aws_events.Rule(function, "BridgeEvents", event_bus=bus, event_pattern=_pattern(settings))
    rule.add_target(targets.LambdaFunction(function.function, dead_letter_queue=failed))
