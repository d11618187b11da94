"""Every AWS call of a journey through the sandbox is allowed for its role, and can be reached from its subnets."""

import json
import re
from types import SimpleNamespace

import pytest

from functions.pii_gateway.stream import messages_api
from infra.settings import ROOT
from pocketsoc.operator.isolation.evaluation import decide
from pocketsoc.operator.isolation.policies import Ask, Policies, listed
from pocketsoc.operator.isolation.reach import BY_URL, database_user, survey
from pocketsoc.sandbox.sandbox import Sandbox
from tests.infra.calls import Translator
from tests.infra.editing import edited, statements_of
from tests.infra.journey import run_journey
from tests.infra.network import Network
from tests.support import logged

pytestmark = pytest.mark.slow
SELDOM_USED = {
    ("gateway", "queue sweeps"),  # When a thread is too long to delete within its request.
    ("deletion", "queue withdrawals"),  # When analytics has not yet answered.
    ("account", "queue events-dead"),  # By Lambda, for an event that keeps failing.
}


def recorded_journey(settings=None):
    with Sandbox(settings) as box:
        calls = []
        box.aws_watchers.append(calls.append)
        run_journey(box)
        return SimpleNamespace(box=box, calls=calls, requests=logged(box, "request"), lines=list(box.logs.lines))


@pytest.fixture(scope="module")
def journey():
    return recorded_journey()


def asks_of(journey, policies):
    translator = Translator(journey.box, policies)
    return list(dict.fromkeys(ask for call in journey.calls for ask in translator.asks(call)))


def refused(asks, policies, evaluator):
    verdicts = zip(asks, evaluator(policies, asks), strict=True)
    return {(ask.principal.name, ask.action, ask.resource.name) for ask, allowed in verdicts if not allowed}


def test_the_journey_leaves_out_no_function_or_family_of_routes(journey):
    def family(route_key):
        return tuple(route_key.split("/")[1:3])

    box = journey.box
    assert {call.function for call in journey.calls} == set(box.functions)
    served = {family(line["route"]) for line in journey.requests if line["status"] < 300}
    routes = [route.key for api in (box.bridge_api, box.app_api) for route, _ in api.routes]
    assert served == set(map(family, [*routes, messages_api.ROUTE.key]))
    assert [line for line in journey.lines if '"ERROR"' in line] == []


def test_every_call_is_allowed(journey, policies, evaluator):
    asks = asks_of(journey, policies)
    assert refused(asks, policies, evaluator) == set()
    actions = {(ask.action, ask.via) for ask in asks}
    assert {("dynamodb:ConditionCheckItem", ""), ("kms:Decrypt", "dynamodb"), ("kms:GenerateDataKey", "s3")} <= actions


def test_the_core_alone_serves_the_whole_journey_with_its_own_roles(core, evaluator):
    journey, policies = recorded_journey({"POCKETSOC_ANALYTICS_ENABLED": "false"}), Policies(core)
    assert {call.function for call in journey.calls} == {function.name for function in core.each("Lambda::Function")}
    assert [line for line in journey.lines if '"ERROR"' in line or "erasure_waiting" in line] == []
    assert refused(asks_of(journey, policies), policies, evaluator) == set()


@pytest.mark.parametrize(
    ("role", "action"),
    [("gateway", "dynamodb:ConditionCheckItem"), ("bridge", "kms:Decrypt"), ("account", "s3:ListBucket")],
)
def test_a_narrowed_policy_is_noticed(journey, deployment, evaluator, role, action):
    def narrow(draft):
        for statement in statements_of(draft, role):
            statement["Action"] = [each for each in listed(statement["Action"]) if each != action] or "s3:GetObjectAcl"

    narrowed = Policies(edited(deployment, narrow))
    assert {ask[:2] for ask in refused(asks_of(journey, narrowed), narrowed, evaluator)} == {(role, action)}


def test_no_role_reaches_a_resource_that_its_function_never_touches(journey, policies):
    used = {(ask.principal.name, ask.resource) for ask in asks_of(journey, policies)}
    unused = {
        (who.name, row.label)
        for row in survey(policies, decide)
        for who in row.who
        if who.name in journey.box.functions
        and (who.name, row.resource) not in used
        and row.verb != BY_URL  # It is public.
        and not row.verb.startswith(("connect", "receive"))  # The sandbox has a DSN, and does Lambda's polling.
    }
    assert unused <= SELDOM_USED


def test_what_aws_does_in_a_roles_name_is_allowed(deployment, policies, evaluator):
    def as_role_of(function, action, resource, within=""):
        role = deployment.one("Lambda::Function", function).properties["Role"]
        return Ask(policies.principal(role), action, resource, within)

    asks = []
    for function in deployment.each("Lambda::Function"):
        group = deployment.one("Logs::LogGroup", function.properties["LoggingConfig"]["LogGroup"])
        asks.append(as_role_of(function.arn, "logs:PutLogEvents", group, group.arn.replace("*", "log-stream:any")))
        if user := deployment.environment(function.arn).get("POCKETSOC_ANALYTICS_USER"):
            cluster = deployment.one("RDS::DBCluster", "analytics")
            asks.append(as_role_of(function.arn, "rds-db:connect", cluster, database_user(cluster, user)))
    for source in (each.properties for each in deployment.each("Lambda::EventSourceMapping")):
        queue = deployment.one("SQS::Queue", source["EventSourceArn"])
        for action in ("ReceiveMessage", "DeleteMessage", "GetQueueAttributes"):
            asks.append(as_role_of(source["FunctionName"], f"sqs:{action}", queue))
    machine = deployment.one("StepFunctions::StateMachine", "etl")
    asks += [
        Ask(policies.principal("bridge-forwarder"), "events:PutEvents", deployment.one("Events::EventBus", "app")),
        Ask(policies.principal("etl-starter"), "states:StartExecution", machine),
        Ask(policies.principal("etl-machine"), "states:StartExecution", machine),
        Ask(policies.principal("etl-machine"), "lambda:InvokeFunction", deployment.one("Lambda::Function", "etl")),
    ]
    assert refused(asks, policies, evaluator) == set()


def test_with_convex_its_callers_can_read_its_secret(variant, evaluator):
    policies, secret = Policies(variant), variant.one("SecretsManager::Secret", "convex-gateway")
    callers = {file.parent.name for file in ROOT.glob("functions/*/*.py") if "Convex.if_configured" in file.read_text()}
    assert callers
    assert {variant.environment(name)["POCKETSOC_CONVEX_SECRET"] for name in callers} == {secret.arn}
    asks = [Ask(policies.principal(name), "secretsmanager:GetSecretValue", secret) for name in callers]
    assert refused(asks, policies, evaluator) == set()


@pytest.mark.parametrize(
    ("which", "online"), [("deployment", {"audit", "releases"}), ("variant", {"audit", "releases", "etl"})]
)
def test_functions_in_the_vpc_reach_all_that_they_call(journey, request, which, online):
    deployment = request.getfixturevalue(which)
    network = Network(deployment)
    inside = [each for each in deployment.each("Lambda::Function") if "VpcConfig" in each.properties]
    assert {"etl", "releases", "corpus-readout", "migrate"} <= {function.name for function in inside}
    for function in inside:
        settings = deployment.environment(function.arn)
        needed = {call.service for call in journey.calls if call.function == function.name} | {"database"}
        needed |= {"secretsmanager" for name in settings if name.endswith("_SECRET")}
        needed |= {"internet" for name in settings if re.search("ANTHROPIC|CLAUDE|CONVEX", name)}
        assert needed <= network.reached_by(function), function.name
        assert ("internet" in network.reached_by(function)) == (function.name in online)


def test_a_missing_endpoint_is_noticed(deployment):
    def remove(draft):
        endpoint = next(e for e in draft.each("EC2::VPCEndpoint") if e.properties["ServiceName"].endswith(".kms"))
        endpoint.declared["Properties"]["PrivateDnsEnabled"] = False

    broken = edited(deployment, remove)
    assert "kms" not in Network(broken).reached_by(broken.one("Lambda::Function", "etl"))


def test_whatever_is_given_a_ttl_lies_in_a_table_that_expires_it(journey, policies):
    translator = Translator(journey.box, policies)
    writes = [call for call in journey.calls if call.operation in ("PutItem", "TransactWriteItems")]
    tables = set()
    for call in writes:
        for put in [each.get("Put", {}) for each in call.parameters.get("TransactItems", [{"Put": call.parameters}])]:
            if "ttl" in put.get("Item", {}):
                tables.add(translator.deployed(call, "DynamoDB::Table", put["TableName"]))
    assert [table.properties["TimeToLiveSpecification"] for table in tables] == [
        {"AttributeName": "ttl", "Enabled": True}
    ]


def test_a_metric_filter_fits_the_lines_that_are_really_written(journey, deployment):
    patterns = [each.properties["FilterPattern"] for each in deployment.each("Logs::MetricFilter")]
    pattern = next(pattern for pattern in patterns if "hold_started" in pattern)
    outer, inner, wanted = re.fullmatch(r'\{ \$\.(\w+)\.(\w+) = "(\w+)" }', pattern).groups()
    assert sum(json.loads(line)[outer][inner] == wanted for line in journey.lines if line.startswith("{")) == 3
    formats = {
        each.properties["LoggingConfig"].get("LogFormat", "Text") for each in deployment.each("Lambda::Function")
    }
    assert formats == {"Text"}  # Lambda's own JSON format could wrap our lines.
