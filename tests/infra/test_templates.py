"""What the templates must say, whatever else changes."""

import json
import re

import pytest

from functions.deletion import issue_receipt
from infra.settings import ROOT
from pocketsoc.operator.isolation.deployment import Deployment
from tests.infra.network import Network

STATEFUL = ("DynamoDB::Table", "KMS::Key", "S3::Bucket", "RDS::DBCluster", "RDS::DBInstance", "SecretsManager::Secret")


@pytest.fixture(scope="module")
def source():
    return "\n".join(file.read_text() for folder in ("functions", "shared") for file in (ROOT / folder).rglob("*.py"))


def properties(deployment, kind):
    found = [resource.properties for resource in deployment.each(kind)]
    assert found
    return found


@pytest.mark.slow
def test_cfn_lint_is_clean(deployment, core):
    from cfnlint.api import ManualArgs, lint  # Slow to import.

    # W3005 is a DependsOn that a reference already implies, which CDK writes for every function's role.
    options = ManualArgs(regions=["us-east-1"], ignore_checks=["W3005"])
    for template in (*deployment.templates.values(), *core.templates.values()):
        assert lint(json.dumps(template), config=options) == []


@pytest.mark.slow
def test_cdk_nag_reports_a_careless_stack(variants):
    assert "AwsSolutions-SQS4" in (variants / "careless" / "validation-report.json").read_text()


def test_cdk_nag_is_clean_and_no_exemption_covers_a_whole_stack(assembly):
    assert json.loads((assembly / "validation-report.json").read_text())["pluginReports"] == []
    exempt = [
        path
        for file in assembly.glob("*.metadata.json")
        for path, entries in json.loads(file.read_text()).items()
        if "AwsSolutions-" in json.dumps(entries)
    ]
    assert exempt
    assert [path for path in exempt if path.count("/") < 2] == []


def test_no_stack_waits_for_or_imports_from_the_other_account(assembly, deployment):
    artifacts = json.loads((assembly / "manifest.json").read_text())["artifacts"]
    for stack in deployment.templates:
        awaited = set(artifacts[stack]["dependencies"]) & set(deployment.templates)
        assert {deployment.account_of(other) for other in awaited} <= {deployment.account_of(stack)}
        assert artifacts[stack]["properties"]["terminationProtection"]
    identity = json.dumps(deployment.templates["PocketSocIdentity"])
    assert "Fn::ImportValue" not in identity
    assert '"Export"' not in identity


def test_what_holds_data_is_retained_and_protected(deployment):
    for resource in (each for kind in STATEFUL for each in deployment.each(kind)):
        assert resource.declared["DeletionPolicy"].startswith("Retain"), resource
        assert resource.declared["UpdateReplacePolicy"] == "Retain", resource
    assert all(table["DeletionProtectionEnabled"] for table in properties(deployment, "DynamoDB::Table"))
    assert all("s3:DeleteBucket" in json.dumps(policy) for policy in properties(deployment, "S3::BucketPolicy"))
    assert all(key.get("EnableKeyRotation") or "KeySpec" in key for key in properties(deployment, "KMS::Key"))


def test_backups_end_when_the_receipt_says_and_salts_have_none(deployment):
    tables = deployment.each("DynamoDB::Table")
    backups = {table.name: table.properties["PointInTimeRecoverySpecification"] for table in tables}
    assert backups.pop("salts") == {"PointInTimeRecoveryEnabled": False}
    assert {name: backup["RecoveryPeriodInDays"] for name, backup in backups.items()} == {
        "keys": issue_receipt.KEY_BACKUP_DAYS,
        "reflections": issue_receipt.REFLECTION_BACKUP_DAYS,
        "mapping": issue_receipt.MAPPING_BACKUP_DAYS,
    }
    assert not any("StreamSpecification" in table.properties for table in tables)


def test_the_database_is_private_and_migrated_before_its_functions_change(deployment):
    (cluster,), (instance,) = properties(deployment, "RDS::DBCluster"), properties(deployment, "RDS::DBInstance")
    wanted = ("DeletionProtection", "EnableIAMDatabaseAuthentication", "ManageMasterUserPassword", "StorageEncrypted")
    assert all(cluster[name] is True for name in wanted)
    assert (instance["PubliclyAccessible"], instance["DBInstanceClass"]) == (False, "db.serverless")
    assert properties(deployment, "RDS::DBClusterParameterGroup")[0]["Parameters"]["rds.force_ssl"] == "1"
    (migration,) = (each for each in deployment if each.type == "Custom::Migration")
    assert deployment.each("RDS::DBInstance")[0].logical_id in migration.declared["DependsOn"]
    sql = "".join(file.read_text() for file in (ROOT / "shared/analytics/migrations").glob("*.sql"))
    for name in ("etl", "releases", "corpus-readout", "audit"):
        assert migration.logical_id in deployment.one("Lambda::Function", name).declared["DependsOn"]
        assert f"'{deployment.environment(name)['POCKETSOC_ANALYTICS_USER']}'" in sql


def test_no_template_holds_a_secrets_value(deployment):
    assert all(secret.keys() == {"Name"} for secret in properties(deployment, "SecretsManager::Secret"))
    assert "{{resolve:" not in json.dumps(deployment.templates)
    for function in deployment.each("Lambda::Function"):
        for name, value in deployment.environment(function.arn).items():
            assert value.startswith("arn:aws:secretsmanager:") == name.endswith("_SECRET"), name


def test_apis_are_throttled_and_log_nothing_about_the_caller(deployment):
    harmless = {"requestId", "routeKey", "status", "responseLatency", "integrationStatus", "error.responseType"}
    for stage in properties(deployment, "ApiGatewayV2::Stage"):
        assert stage["DefaultRouteSettings"] == {"ThrottlingRateLimit": 200, "ThrottlingBurstLimit": 400}
        assert set(re.findall(r"\$context\.([\w.]+)", stage["AccessLogSettings"]["Format"])) == harmless
    assert {group["RetentionInDays"] for group in properties(deployment, "Logs::LogGroup")} == {30}


def test_cors_allows_every_method_and_header_that_the_handlers_use(deployment, source):
    read = set(re.findall(r'request\.headers\.get\("([a-z-]+)"', source)) | {"authorization", "unlock-token"}
    read -= {"anthropic-version"}  # Of the streaming API, which allows any header.
    written = set(re.findall(r'headers\["([a-z-]+)"\] =', source)) | {"retry-after", "content-disposition"}
    written -= {"authorization", "anthropic-version"}  # Of requests to Claude.
    assert "idempotency-key" in read
    assert "export-cursor" in written
    methods = {route["RouteKey"].split()[0] for route in properties(deployment, "ApiGatewayV2::Route")}
    for cors in (api["CorsConfiguration"] for api in properties(deployment, "ApiGatewayV2::Api")):
        assert cors["AllowOrigins"] == ["https://app.example.com"]
        assert read <= set(cors["AllowHeaders"])
        assert written <= set(cors["ExposeHeaders"])
        assert methods <= set(cors["AllowMethods"])


@pytest.mark.slow
def test_every_alarm_has_an_entry_in_the_runbook_and_someone_to_tell(variant):
    alarms = {
        each.properties["AlarmName"].removeprefix("pocketsoc-"): each for each in variant.each("CloudWatch::Alarm")
    }
    entries = re.findall(r"^### ([a-z]+(?:-[a-z]+)+)$", (ROOT / "docs/runbook.md").read_text(), re.MULTILINE)
    assert sorted(entries) == sorted(alarms)
    assert alarms["many-holds"].stack == "PocketSocIdentity"
    for alarm in alarms.values():
        assert variant.one("SNS::Topic", alarm.properties["AlarmActions"][0]).account == alarm.account
        assert len(alarm.properties.get("Metrics", [])) <= 11  # CloudWatch takes ten metrics, and their sum.
    assert len(variant.each("CloudWatch::Dashboard")) == 1


@pytest.mark.slow
def test_alarms_watch_every_dead_letter_queue_and_only_events_that_are_logged(variant, source):
    watched = json.dumps(properties(variant, "CloudWatch::Alarm"))
    for queue in variant.each("SQS::Queue"):
        assert "RedrivePolicy" in queue.properties or f'"{queue.full_name}"' in watched
    for each in variant.each("Logs::MetricFilter"):
        assert variant.one("Logs::LogGroup", each.properties["LogGroupName"]).account == each.account
        assert f'"{each.properties["MetricTransformations"][0]["MetricName"]}"' in watched
        for event in re.findall(r'"(\w+)"', each.properties["FilterPattern"]):
            assert re.search(rf'log(_failure)?\("{event}"', source), event


@pytest.mark.slow
def test_a_domain_is_the_issuer_on_both_sides_and_the_only_way_in(variant):
    for function in ("bridge", "gateway", "account"):
        assert variant.environment(function)["POCKETSOC_BRIDGE_URL"] == "https://id.example.com"
    assert all(api["DisableExecuteApiEndpoint"] for api in properties(variant, "ApiGatewayV2::Api"))
    assert len(variant.each("ApiGatewayV2::ApiMapping")) == 2


@pytest.mark.slow
def test_a_new_signing_key_goes_in_front_and_replaces_nothing(deployment, variant):
    before, after = (each.environment("bridge")["POCKETSOC_SIGNING_KEYS"].split(",") for each in (deployment, variant))
    assert after[1:] == before


@pytest.mark.slow
def test_a_restored_table_is_a_new_resource_and_changes_no_export(deployment, variant):
    restored, old = variant.one("DynamoDB::Table", "restored"), deployment.one("DynamoDB::Table", "reflections")
    assert restored.logical_id != old.logical_id
    assert variant.environment("gateway")["POCKETSOC_REFLECTION_TABLE"] == "restored"
    assert variant.templates["PocketSocData"]["Outputs"] == deployment.templates["PocketSocData"]["Outputs"]


@pytest.mark.slow
def test_a_paused_deployment_runs_nothing_but_its_migration(variant):
    running = {f.name for f in variant.each("Lambda::Function") if "ReservedConcurrentExecutions" not in f.properties}
    assert running == {"migrate", "migrate-by-iam", "migration-trigger"}
    assert not any(source["Enabled"] for source in properties(variant, "Lambda::EventSourceMapping"))
    assert {rule["State"] for rule in properties(variant, "Events::Rule") if "ScheduleExpression" in rule} == {
        "DISABLED"
    }


@pytest.mark.slow
def test_without_a_nat_gateway_releases_is_not_told_of_claude(variants):
    offline = Deployment.read(variants / "offline")
    assert offline.each("EC2::NatGateway") == offline.each("EC2::InternetGateway") == []
    assert "POCKETSOC_ANTHROPIC_KEY_SECRET" not in offline.environment("releases")
    assert {"database", "dynamodb", "kms", "s3"} <= Network(offline).reached_by(
        offline.one("Lambda::Function", "releases")
    )
