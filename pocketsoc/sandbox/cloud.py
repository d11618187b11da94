"""One pretend AWS account: its resources, and sessions whose every call can be watched."""

import itertools
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import boto3
import botocore.loaders
import botocore.session

from pocketsoc.sandbox import moto_backend
from shared.aws.dynamo import Item, from_wire
from shared.core.runtime import AWS_CONFIG

REGION = "us-east-1"
RECEIVES_BEFORE_DEAD_LETTER = 3
_account_ids = itertools.count(100_000_000_001)
_service_models = botocore.loaders.create_loader()


@dataclass(frozen=True, repr=False)
class AwsCall:
    function: str
    service: str
    operation: str
    parameters: dict[str, Any]


@dataclass(frozen=True)
class Index:
    """A keys-only index with a string partition key and a numeric sort key."""

    name: str
    partition_key: str
    sort_key: str


class _Session(boto3.Session):
    """Makes each client once, since making one takes longer than several calls to moto."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.client = cache(super().client)  # type: ignore[method-assign]


class CloudAccount:
    def __init__(self, name: str, invoke: Callable[[Any], Any]) -> None:
        """`invoke` answers a direct call of a function, since moto would need Docker to run one."""
        self.name = name
        self._invoke = invoke
        self.id = str(next(_account_ids))
        self.tables: dict[str, tuple[Index, ...]] = {}
        self.buckets: list[str] = []
        self.queues: dict[str, str] = {}
        self._own_session = self.session()

    def session(self) -> boto3.Session:
        core = botocore.session.Session()
        core.register_component("data_loader", _service_models)
        core.set_default_client_config(AWS_CONFIG)
        core.set_credentials("sandbox", "sandbox")
        core.set_config_variable("region", REGION)
        core.register("before-send", self._answer)  # type: ignore[arg-type]  # The stubs forget that it may answer.
        session = _Session(botocore_session=core)
        _service_models.search_paths[:] = dict.fromkeys(_service_models.search_paths)  # boto3 adds its own each time.
        return session

    def _answer(self, request: Any, event_name: str, **_: object) -> Any:
        if event_name == "before-send.lambda.Invoke":
            return self._invoke(request)
        return moto_backend.answer(self.id, request)

    def client(self, service: Any) -> Any:
        """The sandbox's own client, for set-up and for looking in. Nothing watches its calls."""
        return self._own_session.client(service)

    def create_key(self, key_spec: str = "SYMMETRIC_DEFAULT") -> str:
        usage = "ENCRYPT_DECRYPT" if key_spec == "SYMMETRIC_DEFAULT" else "SIGN_VERIFY"
        return str(self.client("kms").create_key(KeySpec=key_spec, KeyUsage=usage)["KeyMetadata"]["Arn"])

    def create_secret(self, name: str, value: str) -> str:
        return str(self.client("secretsmanager").create_secret(Name=name, SecretString=value)["ARN"])

    def bucket(self, name: str, *, object_lock: bool = False) -> str:
        """The full name of this bucket, which is made on first mention."""
        bucket = f"{name}-{self.id}"
        if bucket not in self.buckets:
            self.client("s3").create_bucket(Bucket=bucket, ObjectLockEnabledForBucket=object_lock)
            self.buckets.append(bucket)
        return bucket

    def queue(self, name: str) -> str:
        """The URL of this queue, which is made on first mention with its dead-letter queue, `<name>-dead`."""
        if name in self.queues:
            return self.queues[name]
        sqs = self.client("sqs")
        self.queues[f"{name}-dead"] = sqs.create_queue(QueueName=f"{name}-dead")["QueueUrl"]
        redrive = {
            "deadLetterTargetArn": f"arn:aws:sqs:{REGION}:{self.id}:{name}-dead",
            "maxReceiveCount": RECEIVES_BEFORE_DEAD_LETTER,
        }
        created = sqs.create_queue(QueueName=name, Attributes={"RedrivePolicy": json.dumps(redrive)})
        self.queues[name] = created["QueueUrl"]
        return self.queues[name]

    def create_table(self, name: str, *indexes: Index, kms_key: str | None = None) -> str:
        attributes = {"pk": "S", "sk": "S"}
        options: dict[str, Any] = {}
        for index in indexes:
            attributes |= {index.partition_key: "S", index.sort_key: "N"}
            options.setdefault("GlobalSecondaryIndexes", []).append(
                {
                    "IndexName": index.name,
                    "KeySchema": _key_schema(index.partition_key, index.sort_key),
                    "Projection": {"ProjectionType": "KEYS_ONLY"},
                }
            )
        if kms_key:
            options["SSESpecification"] = {"Enabled": True, "SSEType": "KMS", "KMSMasterKeyId": kms_key}
        self.client("dynamodb").create_table(
            TableName=name,
            KeySchema=_key_schema("pk", "sk"),
            AttributeDefinitions=[{"AttributeName": key, "AttributeType": kind} for key, kind in attributes.items()],
            BillingMode="PAY_PER_REQUEST",
            **options,
        )
        self.tables[name] = indexes
        return name

    def items(self, table: str) -> list[Item]:
        pages = self.client("dynamodb").get_paginator("scan").paginate(TableName=table)
        return [from_wire(item) for page in pages for item in page["Items"]]

    def objects(self, bucket: str) -> dict[str, bytes]:
        s3 = self.client("s3")
        pages = s3.get_paginator("list_objects_v2").paginate(Bucket=bucket)
        keys = [entry["Key"] for page in pages for entry in page.get("Contents", [])]
        return {key: s3.get_object(Bucket=bucket, Key=key)["Body"].read() for key in keys}


def watch(
    session: boto3.Session, function: str, before: Callable[[AwsCall], None], succeeded: Callable[[AwsCall], None]
) -> None:
    def starting(params: dict[str, Any], model: Any, context: dict[str, Any], **_: object) -> None:
        context["call"] = AwsCall(function, model.service_model.service_name, model.name, dict(params))
        before(context["call"])

    def ended(http_response: Any, context: dict[str, Any], **_: object) -> None:
        if http_response.status_code < 300:
            succeeded(context["call"])

    session.events.register("provide-client-params", starting)
    session.events.register("after-call", ended)


def _key_schema(partition_key: str, sort_key: str) -> list[dict[str, str]]:
    return [{"AttributeName": partition_key, "KeyType": "HASH"}, {"AttributeName": sort_key, "KeyType": "RANGE"}]
