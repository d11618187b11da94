"""The sandbox and the stacks are written apart. Here each is held to the other."""

import json
from importlib import import_module

import pytest

from shared.core.runtime import Runtime
from shared.core.settings import PREFIX, Settings

ONLY_DEPLOYED = {"migrate", "migrate-by-iam", "migration-trigger"}
STAND_INS = {"ANTHROPIC_BASE_URL", "CLERK_API_URL", "STRIPE_API_URL"}
OFF_IN_THE_SANDBOX = {"DAILY_TOKENS", "ORIGINS"}
AURORA = {"ANALYTICS_HOST", "ANALYTICS_USER", "ANALYTICS_CA_FILE"}
"""What takes the place of ANALYTICS_DSN."""


def function_name(deployment, arn):
    return deployment.one("Lambda::Function", arn).name


def entry_point(function):
    if function.properties.get("Handler", "").endswith("/run.sh"):  # Its server calls the handler beside it.
        return function.properties["Handler"].replace("/run.sh", "/handler.handler").replace("/", ".")
    return function.properties.get("Handler") or function.properties["ImageConfig"]["Command"][0]


def settings_of(deployment, function):
    return {name.removeprefix(PREFIX) for name in deployment.environment(function) if not name.startswith("AWS_L")}


def test_functions_have_the_same_entry_points_timeouts_and_accounts(box, deployment):
    identity = deployment.account_of("PocketSocIdentity")
    assert {
        each.name: (entry_point(each), each.properties["Timeout"], each.account == identity)
        for each in deployment.each("Lambda::Function")
        if each.name not in ONLY_DEPLOYED
    } == {
        name: (f"{each.build.__module__}.handler", each.timeout, each.account is box.identity)
        for name, each in box.functions.items()
    }


def test_functions_have_the_same_settings(box, deployment):
    for name, function in box.functions.items():
        expected = set(function.env) - STAND_INS
        if "ANALYTICS_DSN" in expected:
            expected = expected - {"ANALYTICS_DSN"} | AURORA
        assert settings_of(deployment, name) - OFF_IN_THE_SANDBOX == expected - OFF_IN_THE_SANDBOX, name


@pytest.mark.parametrize("which", ["deployment", "core", pytest.param("variant", marks=pytest.mark.slow)])
def test_every_function_accepts_the_settings_of_its_template(box, request, which):
    deployment = request.getfixturevalue(which)
    session = box.app.session()
    for function in deployment.each("Lambda::Function"):
        if function.name != "migration-trigger":
            module, _, name = entry_point(function).rpartition(".")
            env = deployment.environment(function.arn) | {f"{PREFIX}ASSISTANTS_FILE": ""}  # It lies in a layer.
            runtime = Runtime(env, session, box.now)
            assert callable(getattr(import_module(module), name).build(runtime))


@pytest.mark.slow
def test_the_settings_file_reaches_every_setting_that_the_code_reads(box, deployment, core, variant):
    def of_functions(kind):
        for each in kind.__subclasses__():
            yield from each.model_fields if each.__module__.startswith(("functions.", "shared.")) else ()
            yield from of_functions(each)

    import_module("functions.pii_gateway.stream.server")
    read = {name.upper() for name in of_functions(Settings)} | {"PII_ALLOW", "PII_DENY"}
    given = {
        variable
        for each in (deployment, core, variant)
        for function in each.each("Lambda::Function")
        for variable in settings_of(each, function.arn)
    }
    assert given <= read
    fixed = {"ANALYTICS_DSN", "ANALYTICS_PORT", "ANALYTICS_DATABASE", "ANALYTICS_PATIENCE_SECONDS"}
    assert read - given == STAND_INS | fixed


def test_tables_have_the_same_keys_indexes_and_encryption(box, deployment):
    def shape(table):
        indexes = [(i["IndexName"], i["KeySchema"], i["Projection"]) for i in table.get("GlobalSecondaryIndexes", [])]
        attributes = {each["AttributeName"]: each["AttributeType"] for each in table["AttributeDefinitions"]}
        own_key = any(name in table for name in ("SSESpecification", "SSEDescription"))
        return table["KeySchema"], attributes, indexes, own_key

    assert {table.name: shape(table.properties) for table in deployment.each("DynamoDB::Table")} == {
        name: shape(account.client("dynamodb").describe_table(TableName=name)["Table"])
        for account in (box.identity, box.app)
        for name in account.tables
    }


def test_buckets_and_their_versioning_are_the_same(box, deployment):
    s3 = box.app.client("s3")
    assert {
        b.name: b.properties.get("VersioningConfiguration", {}).get("Status") for b in deployment.each("S3::Bucket")
    } == {name.rpartition("-")[0]: s3.get_bucket_versioning(Bucket=name).get("Status") for name in box.app.buckets}


def test_routes_lead_to_the_same_functions(box, deployment):
    def served_by(route):
        integration = deployment.one("ApiGatewayV2::Integration", route["Target"].partition("/")[2]).properties
        assert integration["PayloadFormatVersion"] == "2.0"
        return function_name(deployment, integration["IntegrationUri"])

    for name, sandbox in (("pocketsoc-bridge", box.bridge_api), ("pocketsoc-app", box.app_api)):
        api = next(api for api in deployment.each("ApiGatewayV2::Api") if api.properties["Name"] == name)
        routes = [
            each.properties for each in deployment.each("ApiGatewayV2::Route") if each.properties["ApiId"] == api.ref
        ]
        assert {route["RouteKey"]: served_by(route) for route in routes} == {
            route.key: function.name for route, function in sandbox.routes
        }


def test_queues_have_the_same_consumers_and_retries(box, deployment):
    def in_the_sandbox(url):
        attributes = box.app.client("sqs").get_queue_attributes(QueueUrl=url, AttributeNames=["RedrivePolicy"])
        return int(json.loads(attributes["Attributes"]["RedrivePolicy"])["maxReceiveCount"])

    deployed = {}
    for source in (each.properties for each in deployment.each("Lambda::EventSourceMapping")):
        queue = deployment.one("SQS::Queue", source["EventSourceArn"])
        function = deployment.one("Lambda::Function", source["FunctionName"])
        deployed[queue.name] = function.name, queue.properties["RedrivePolicy"]["maxReceiveCount"]
        assert (source["BatchSize"], source["FunctionResponseTypes"]) == (1, ["ReportBatchItemFailures"])
        assert queue.properties["VisibilityTimeout"] > function.properties["Timeout"]
    assert deployed == {
        name: (box.delivery.consumers[url].name, in_the_sandbox(url))
        for name, url in box.app.queues.items()
        if not name.endswith("-dead")
    }


def test_jobs_have_the_same_schedules_and_each_rules_event_starts_its_job(box, deployment):
    rules = [rule.properties for rule in deployment.each("Events::Rule") if "ScheduleExpression" in rule.properties]
    jobs = {rule["Name"].removeprefix("pocketsoc-job-"): rule for rule in rules}
    assert {name: rule["ScheduleExpression"] for name, rule in jobs.items()} == {
        name: job.schedule for name, job in box.jobs.items()
    }
    assert jobs.pop("etl")["Targets"][0]["Arn"] == deployment.one("StepFunctions::StateMachine", "etl").arn
    for name, rule in jobs.items():
        (target,) = rule["Targets"]
        report = box.functions[function_name(deployment, target["Arn"])].invoke(json.loads(target["Input"]))
        assert set() < report.keys() <= box.run_job(name).keys()  # The sandbox may add counts of its own.


def test_the_bridges_events_reach_the_same_functions(box, deployment):
    rules = {
        r.properties["EventBusName"]: r.properties
        for r in deployment.each("Events::Rule")
        if "EventPattern" in r.properties
    }
    forwarding = rules[deployment.environment("bridge")["POCKETSOC_EVENT_BUS"]]
    receiving = rules[deployment.one("Events::EventBus", forwarding["Targets"][0]["Arn"]).ref]
    assert forwarding["EventPattern"] == receiving["EventPattern"]
    receivers = [function_name(deployment, target["Arn"]) for target in receiving["Targets"]]
    assert dict.fromkeys(receiving["EventPattern"]["detail-type"], receivers) == {
        detail_type: [function.name for function in functions]
        for detail_type, functions in box.delivery.subscribers.items()
    }
