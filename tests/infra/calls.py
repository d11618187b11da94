"""Turns an AWS call that a function made in the sandbox into what IAM would be asked about it, once deployed."""

from functools import cache

from pocketsoc.operator.isolation.policies import Ask
from pocketsoc.operator.isolation.reach import key_of

IN_A_TRANSACTION = {"Put": "PutItem", "Update": "UpdateItem", "Delete": "DeleteItem", "Get": "GetItem"}
IN_A_TRANSACTION["ConditionCheck"] = "ConditionCheckItem"


class Translator:
    def __init__(self, box, policies):
        self._box, self._policies, self._deployment = box, policies, policies.deployment
        self._one, self._environment = cache(self._deployment.one), cache(self._deployment.environment)

    def asks(self, call):
        """A service or an S3 operation that is not known here is an error, never a pass."""
        function = self._one("Lambda::Function", call.function)
        role = self._policies.principal(function.properties["Role"])
        translate = getattr(self, f"_{call.service}")
        return [Ask(role, *ask) for ask in translate(call, call.parameters)]

    def deployed(self, call, kind, sandbox_value):
        """Goes by way of the setting, so that a function pointed at the wrong resource is caught too."""
        ours, theirs = self._box.functions[call.function].env, self._environment(call.function)
        for name, value in ours.items():
            if name != "ANALYTICS_DSN" and sandbox_value == (value() if callable(value) else value):
                return self._one(kind, theirs[f"POCKETSOC_{name}"].split(",")[0])
        raise AssertionError(f"no setting of {call.function} names the {kind} of its {call.operation}")

    def _dynamodb(self, call, given):
        if "TransactItems" in given:
            parts = [part for item in given["TransactItems"] for part in item.items()]
            actions = [(IN_A_TRANSACTION[verb], part["TableName"]) for verb, part in parts]
        else:
            actions = [(call.operation, name) for name in given.get("RequestItems") or [given["TableName"]]]
        for action, name in actions:
            table = self.deployed(call, "DynamoDB::Table", name)
            yield f"dynamodb:{action}", table, f"{table.arn}/index/{given['IndexName']}" if "IndexName" in given else ""
            if key := key_of(table):  # For writes too: it is the table's own key that is decrypted.
                yield "kms:Decrypt", self._one("KMS::Key", key), "", "dynamodb"

    def _s3(self, call, given):
        bucket = self.deployed(call, "S3::Bucket", given["Bucket"])
        operation = {name: name for name in ("GetObject", "PutObject", "DeleteObject", "ListObjectsV2")}[call.operation]
        versioned = "VersionId" in given
        # Without ListBucket, S3 answers 403 where the code expects NoSuchKey.
        if operation == "ListObjectsV2" or (operation == "GetObject" and not versioned):
            yield "s3:ListBucket", bucket
        if operation != "ListObjectsV2":
            yield f"s3:{operation}{'Version' * versioned}", bucket, f"{bucket.arn}/any"
        (rule,) = bucket.properties["BucketEncryption"]["ServerSideEncryptionConfiguration"]
        key = rule["ServerSideEncryptionByDefault"].get("KMSMasterKeyID")
        if "SSEKMSKeyId" in given:
            key = self.deployed(call, "KMS::Key", given["SSEKMSKeyId"]).arn
        if key and (action := {"GetObject": "kms:Decrypt", "PutObject": "kms:GenerateDataKey"}.get(operation)):
            yield action, self._one("KMS::Key", key), "", "s3"

    def _sqs(self, call, given):
        queue = self.deployed(call, "SQS::Queue", given["QueueUrl"])
        yield f"sqs:{call.operation.removesuffix('Batch')}", queue
        if key := queue.properties.get("KmsMasterKeyId"):
            for action in ("kms:GenerateDataKey", "kms:Decrypt"):
                yield action, self._one("KMS::Key", key), "", "sqs"

    def _secretsmanager(self, call, given):
        secret = self.deployed(call, "SecretsManager::Secret", given["SecretId"])
        yield f"secretsmanager:{call.operation}", secret
        if key := secret.properties.get("KmsKeyId"):
            yield "kms:Decrypt", self._one("KMS::Key", key), "", "secretsmanager"

    def _kms(self, call, given):
        yield f"kms:{call.operation}", self.deployed(call, "KMS::Key", given["KeyId"])

    def _events(self, call, given):
        for entry in given["Entries"]:
            yield f"events:{call.operation}", self.deployed(call, "Events::EventBus", entry["EventBusName"])

    def _lambda(self, call, given):
        assert call.operation == "Invoke"
        yield "lambda:InvokeFunction", self.deployed(call, "Lambda::Function", given["FunctionName"])
