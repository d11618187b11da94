"""No more than is needed, as an independent evaluator judges the templates; and `pocketsoc isolation` agrees."""

import json
import shutil

import pytest

from pocketsoc.cli import main
from pocketsoc.errors import CommandError
from pocketsoc.operator.isolation.evaluation import decide
from pocketsoc.operator.isolation.policies import Ask, Policies
from pocketsoc.operator.isolation.reach import survey
from pocketsoc.operator.isolation.rules import breaches
from tests.infra.editing import allow, edited

pytestmark = pytest.mark.slow


def as_both_evaluators_agree(deployment, evaluator):
    def both(policies, asks):
        theirs, ours = evaluator(policies, asks), decide(policies, asks)
        assert [ask for ask, *verdicts in zip(asks, theirs, ours, strict=True) if len(set(verdicts)) > 1] == []
        return theirs

    table = survey(policies := Policies(deployment), both)
    return table, [breach for found in breaches(policies, table).values() for breach in found]


@pytest.fixture(scope="module")
def table(deployment, evaluator):
    table, broken = as_both_evaluators_agree(deployment, evaluator)
    assert broken == []
    return table


def who_can(table, label, verb):
    (row,) = (row for row in table if (row.label, row.verb) == (label, verb))
    return {who.name for who in row.who}


def reach_of(table, name, side):
    """Beyond the streaming API, which is public."""
    rows = (row for row in table if row.side == side and name in (who.name for who in row.who))
    return {(row.label, row.verb) for row in rows} - {("function stream", "call by URL")}


def test_the_streaming_function_is_public_only_by_its_url_and_reaches_no_more_than_a_turn_needs(table):
    assert "identity-admin" in who_can(table, "function stream", "call by URL")
    assert who_can(table, "function stream", "invoke") == {"app-admin"}
    reached = reach_of(table, "stream", "app")
    assert reached < reach_of(table, "gateway", "app")
    assert {label.split()[0] for label, _ in reached} == {"table", "key", "secret"}


def test_only_the_bridge_reads_the_mapping_even_among_administrators(table):
    assert who_can(table, "table mapping", "read") == who_can(table, "table mapping", "write") == {"bridge"}
    assert who_can(table, "table mapping", "copy") == who_can(table, "key mapping", "decrypt") == set()
    assert who_can(table, "key mapping", "use through DynamoDB") == {"bridge", "CloudFormation"}


def test_only_two_roles_of_the_app_account_reach_the_bridge(table, policies):
    reaching = {who.name: reach_of(table, who.name, "identity") for who in policies.principals if who.side == "app"}
    assert reaching["etl"] == reaching["app-admin"] == set()
    assert {name: reach for name, reach in reaching.items() if reach} == {
        name: {("function bridge-control", "invoke")} for name in ("account", "deletion")
    }


def test_the_bridge_reads_nothing_in_the_app_account(table):
    assert reach_of(table, "bridge", "app") == reach_of(table, "identity-admin", "app") == set()
    assert reach_of(table, "bridge-forwarder", "app") == {("bus app", "publish")}


def test_functions_that_only_delete_or_count_open_nothing_and_the_corpus_is_written_blind(table):
    assert not {"deletion", "sweeps", "releases"} & who_can(table, "key keyring", "decrypt")
    assert who_can(table, "key corpus", "decrypt") == {"corpus-readout", "app-admin"}
    assert who_can(table, "bucket corpus", "write") == {"corpus", "app-admin"}


def test_cloudformation_can_still_manage_the_table_and_its_key(deployment, policies, evaluator):
    """The permissions are those that AWS's resource schemas list, less those for features that are not used."""
    from cfnlint.schema import PROVIDER_SCHEMA_MANAGER  # Slow to import.

    table = deployment.one("DynamoDB::Table", "mapping")
    key = deployment.one("KMS::Key", table.properties["SSESpecification"]["KMSMasterKeyId"])
    for_replicas_and_imports = ("Item", "Scan", "Query", "Replica", "Import", "EnableKinesisStreamingDestination")
    on_no_resource = ("ListTables", "ListAliases", "ListKeys", "CreateKey")
    role, asks = policies.principal("CloudFormation"), []
    for resource, via in ((table, "dynamodb"), (key, "")):
        handlers = PROVIDER_SCHEMA_MANAGER.get_resource_schema(table.region, resource.type).schema["handlers"]
        for action in {action for handler in handlers.values() for action in handler["permissions"]}:
            if action.startswith("kms:") and not action.endswith(on_no_resource):
                asks.append(Ask(role, action, key, via=via))
            elif action.startswith("dynamodb:") and not action.endswith(on_no_resource):
                asks += [] if any(word in action for word in for_replicas_and_imports) else [Ask(role, action, table)]
    assert {"dynamodb:PutResourcePolicy", "kms:PutKeyPolicy", "kms:CreateGrant", "kms:Decrypt"} <= {
        a.action for a in asks
    }
    assert [ask.action for ask, allowed in zip(asks, evaluator(policies, asks), strict=True) if not allowed] == []


def test_the_exempt_role_is_the_one_that_deploys(assembly, policies):
    stack = json.loads((assembly / "manifest.json").read_text())["artifacts"]["PocketSocIdentity"]["properties"]
    deploys = stack["cloudFormationExecutionRoleArn"].replace("${AWS::Partition}", "aws")
    assert policies.principal("CloudFormation").arn == deploys


def _callers(draft):
    return draft.each("Lambda::ResourcePolicy")[0].declared["Properties"]["PolicyDocument"]["Statement"][0]


def _table_properties(draft, name):
    return draft.one("DynamoDB::Table", name).declared["Properties"]


def _share(draft, table, role):
    """Both sides must agree before anything crosses between accounts."""
    grant = {"Effect": "Allow", "Action": "dynamodb:Query", "Resource": draft.one("DynamoDB::Table", table).arn}
    grant["Principal"] = {"AWS": draft.one("IAM::Role", role).arn}
    _table_properties(draft, table)["ResourcePolicy"] = {"PolicyDocument": {"Statement": [grant]}}
    allow(draft, role, "dynamodb:Q*")


def _open_the_control_function(draft):
    del _callers(draft)["Condition"]
    allow(draft, "etl", "lambda:InvokeFunction")


def _share_the_key(draft):
    key = draft.one(
        "KMS::Key", draft.one("DynamoDB::Table", "mapping").properties["SSESpecification"]["KMSMasterKeyId"]
    )
    grant = {
        "Effect": "Allow",
        "Action": "kms:*",
        "Resource": "*",
        "Principal": {"AWS": "arn:aws:iam::222222222222:root"},
    }
    key.declared["Properties"]["KeyPolicy"]["Statement"] = [grant]
    allow(draft, "gateway", "kms:Decrypt")


def _invoke_without_the_url(draft):
    for permission in draft.each("Lambda::Permission"):
        permission.declared["Properties"].pop("InvokedViaFunctionUrl", None)


def _move_the_url(draft):
    draft.each("Lambda::Url")[0].declared["Properties"]["TargetFunctionArn"] = draft.one("Lambda::Function", "etl").arn


WIDENED = {
    "app-admin can call by URL: function etl": _move_the_url,
    "identity-admin can invoke: function stream": _invoke_without_the_url,
    "identity-admin can read: table mapping": lambda draft: _table_properties(draft, "mapping").pop("ResourcePolicy"),
    "gateway can read: table mapping": lambda draft: _share(draft, "mapping", "gateway"),
    "gateway can decrypt: key mapping": _share_the_key,
    "bridge can read: table reflections": lambda draft: _share(draft, "reflections", "bridge"),
    "etl can invoke: function bridge-control": _open_the_control_function,
    "etl can control: function deletion": lambda draft: allow(draft, "etl", "lambda:Update*"),
    "audit can read: table keys": lambda draft: allow(draft, "audit", "dynamodb:GetItem"),
    "releases can read: table salts": lambda draft: allow(draft, "releases", "dynamodb:GetItem"),
}


@pytest.mark.parametrize("breach", WIDENED)
def test_a_widened_policy_breaks_a_rule(deployment, evaluator, breach):
    assert breach in as_both_evaluators_agree(edited(deployment, WIDENED[breach]), evaluator)[1]


def test_an_app_role_that_allows_itself_everything_still_reaches_nothing_of_the_bridges(deployment, evaluator):
    table, _ = as_both_evaluators_agree(edited(deployment, lambda draft: allow(draft, "etl", "*")), evaluator)
    assert reach_of(table, "etl", "identity") == set()


def test_a_recovery_role_can_scan_and_restore_and_is_reported(variant, evaluator):
    policies, role = Policies(variant), "arn:aws:iam::111111111111:role/recovery"
    actions = ("dynamodb:Scan", "dynamodb:RestoreTableToPointInTime", "dynamodb:PutItem")
    asks = [Ask(policies.principal(role), action, variant.one("DynamoDB::Table", "mapping")) for action in actions]
    assert evaluator(policies, asks) == [True, True, False]
    assert sorted(each for found in breaches(policies, survey(policies, decide)).values() for each in found) == [
        f"{role} can copy: table mapping",
        f"{role} can read: table mapping",
        f"{role} can use through DynamoDB: key mapping",
    ]


def test_a_condition_that_cannot_be_judged_counts_as_access(deployment):
    condition = {"IpAddress": {"aws:SourceIp": "192.0.2.0/24"}}
    policies = Policies(edited(deployment, lambda draft: allow(draft, "sweeps", "dynamodb:Scan", Condition=condition)))
    assert "sweeps" in who_can(survey(policies, decide), "table salts", "read")


def test_a_policy_whose_text_is_unknown_is_refused(deployment):
    def attach(draft):
        draft.one("IAM::Role", "etl").declared["Properties"]["ManagedPolicyArns"] = ["arn:aws:iam::aws:policy/Any"]

    with pytest.raises(CommandError, match="etl has the policy arn:aws:iam::aws:policy/Any"):
        Policies(edited(deployment, attach))


def test_the_command_prints_the_evaluators_table(assembly, table, capsys):
    assert main(["isolation", str(assembly), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)["reach"]
    assert [(row["resource"], row["verb"], row["who"]) for row in printed] == [
        (row.label, row.verb, [who.name for who in row.who]) for row in table
    ]
    assert main(["isolation", str(assembly)]) == 0
    assert ["table", "mapping", "read", "bridge"] in [line.split() for line in capsys.readouterr().out.splitlines()]


def test_the_command_fails_on_a_broken_rule_and_explains_a_wrong_folder(assembly, variants, tmp_path, capsys):
    assert main(["isolation", str(variants / "variant")]) == 1
    assert "BROKEN  Only the Bridge reads" in capsys.readouterr().out
    assert main(["isolation", str(tmp_path)]) == 2
    assert "give the folder that `cdk synth` wrote" in capsys.readouterr().err
    shutil.copy(assembly / "tree.json", tmp_path / "manifest.json")
    assert main(["isolation", str(tmp_path)]) == 2
    assert "not a whole cloud assembly" in capsys.readouterr().err
