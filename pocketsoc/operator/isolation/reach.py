"""Who can do what to each resource."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from pocketsoc.operator.isolation.deployment import PREFIX, Deployment, Resource
from pocketsoc.operator.isolation.policies import Ask, Policies, Principal

Decide = Callable[[Policies, Sequence[Ask]], list[bool]]
CONTROL = "control"
"""To change a resource's code or policy, or to become a role: whoever can do that can grant themselves the rest."""
THROUGH_DYNAMODB = "use through DynamoDB"
BY_URL = "call by URL"
KINDS = {
    "DynamoDB::Table": "table",
    "KMS::Key": "key",
    "SecretsManager::Secret": "secret",
    "S3::Bucket": "bucket",
    "RDS::DBCluster": "database",
    "SQS::Queue": "queue",
    "Events::EventBus": "bus",
    "Lambda::Function": "function",
    "IAM::Role": "role",
}
VERBS = {
    "table": {
        "read": "dynamodb: GetItem BatchGetItem Query Scan PartiQLSelect",
        "write": "dynamodb: PutItem UpdateItem BatchWriteItem DeleteItem PartiQLInsert PartiQLUpdate PartiQLDelete",
        "copy": "dynamodb: CreateBackup ExportTableToPointInTime RestoreTableToPointInTime",
        CONTROL: "dynamodb: PutResourcePolicy DeleteResourcePolicy UpdateTable",
    },
    "key": {
        "decrypt": "kms: Decrypt ReEncryptFrom",
        "encrypt": "kms: Encrypt GenerateDataKey",
        CONTROL: "kms: PutKeyPolicy CreateGrant",
    },
    "signing key": {"sign": "kms: Sign", CONTROL: "kms: PutKeyPolicy CreateGrant"},
    "secret": {"read": "secretsmanager: GetSecretValue", CONTROL: "secretsmanager: PutSecretValue PutResourcePolicy"},
    "bucket": {
        "read": "s3: GetObject GetObjectVersion",
        "write": "s3: PutObject",
        "delete": "s3: DeleteObject DeleteObjectVersion",
        "list": "s3: ListBucket",
        CONTROL: "s3: PutBucketPolicy",
    },
    "database": {CONTROL: "rds: ModifyDBCluster CreateDBClusterSnapshot"},
    "queue": {"send": "sqs: SendMessage", "receive": "sqs: ReceiveMessage"},
    "bus": {"publish": "events: PutEvents", CONTROL: "events: UpdateEventBus"},
    "function": {
        "invoke": "lambda: InvokeFunction",
        BY_URL: "lambda: InvokeFunctionUrl",
        CONTROL: "lambda: UpdateFunctionCode UpdateFunctionConfiguration AddPermission",
    },
    "role": {"assume": "sts: AssumeRole", CONTROL: "iam: PutRolePolicy AttachRolePolicy UpdateAssumeRolePolicy"},
}


@dataclass(frozen=True)
class Reach:
    resource: Resource
    side: str
    label: str
    """As in "table mapping"."""
    verb: str
    who: tuple[Principal, ...]


def survey(policies: Policies, decide: Decide) -> list[Reach]:
    """A principal can do a verb if any one of its actions is allowed."""
    rows = list(_questions(policies))
    asks = [ask for *_, some in rows for ask in some]
    allowed = {ask for ask, yes in zip(asks, decide(policies, asks), strict=True) if yes}
    found = []
    for resource, label, verb, some in rows:
        who = tuple(dict.fromkeys(ask.principal for ask in some if ask in allowed))
        found.append(Reach(resource, policies.side_of(resource), label, verb, who))
    return found


def _questions(policies: Policies) -> Iterator[tuple[Resource, str, str, list[Ask]]]:
    for resource_type, kind in KINDS.items():
        for resource in policies.deployment.each(resource_type):
            label = f"{kind} {_name(policies.deployment, resource)}"
            for verb, ways in _ways(policies.deployment, resource, kind).items():
                asks = [Ask(who, action, resource, *how) for who in policies.principals for action, *how in ways]
                yield resource, label, verb, asks


def _ways(deployment: Deployment, resource: Resource, kind: str) -> dict[str, list[tuple[str, ...]]]:
    """For each verb: actions, each with the `within` and `via` of its `Ask`."""
    signs = resource.properties.get("KeyUsage") == "SIGN_VERIFY"
    ways: dict[str, list[tuple[str, ...]]] = {}
    for verb, written in VERBS["signing key" if signs else kind].items():
        service, *names = written.split()
        ways[verb] = [(service + name, f"{resource.arn}/any" if "Object" in name else "") for name in names]
    if not any(
        url.properties["TargetFunctionArn"] in (resource.arn, resource.ref) for url in deployment.each("Lambda::Url")
    ):
        ways.pop(BY_URL, None)
    for index in resource.properties.get("GlobalSecondaryIndexes", []):
        ways["read"] += [
            (f"dynamodb:{name}", f"{resource.arn}/index/{index['IndexName']}") for name in ("Query", "Scan")
        ]
    if any(key_of(table) == resource.arn for table in deployment.each("DynamoDB::Table")):
        ways[THROUGH_DYNAMODB] = [("kms:Decrypt", "", "dynamodb")]
    if kind == "database":
        environments = [deployment.environment(function.arn) for function in deployment.each("Lambda::Function")]
        for user in sorted({name for each in environments if (name := each.get("POCKETSOC_ANALYTICS_USER"))}):
            ways[f"connect as {user}"] = [("rds-db:connect", database_user(resource, user))]
    return ways


def key_of(table: Resource) -> str | None:
    key: str | None = table.properties.get("SSESpecification", {}).get("KMSMasterKeyId")
    return key


def database_user(cluster: Resource, user: str) -> str:
    return f"arn:aws:rds-db:{cluster.region}:{cluster.account}:dbuser:{cluster.attribute('DBClusterResourceId')}/{user}"


def _name(deployment: Deployment, resource: Resource) -> str:
    aliases = (each.properties for each in deployment.each("KMS::Alias"))
    alias = next((str(each["AliasName"]) for each in aliases if each["TargetKeyId"] == resource.arn), None)
    return alias.removeprefix(f"alias/{PREFIX}") if alias else resource.name
