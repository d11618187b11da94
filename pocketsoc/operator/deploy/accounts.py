"""What one of the two AWS accounts holds now. Only `put_secret` changes anything."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import boto3
from botocore.exceptions import ClientError

T = TypeVar("T")
BOOTSTRAP_STACK = "CDKToolkit"
BOOTSTRAP_VERSION_PARAMETER = "/cdk-bootstrap/hnb659fds/version"


class Account:
    def __init__(self, side: str, profile: str, expected_id: str, region: str) -> None:
        """`side` is "identity" or "app". `expected_id` is what the settings file says."""
        self.side, self.profile, self.id, self.region = side, profile, expected_id, region

    @cached_property
    def _session(self) -> boto3.Session:
        return boto3.Session(profile_name=self.profile, region_name=self.region)

    def signed_in_to(self) -> str:
        return str(self._session.client("sts").get_caller_identity()["Account"])

    def bootstrap_version(self) -> int:
        """0 if the account has not been bootstrapped for CDK in this region."""
        ssm = self._session.client("ssm")
        found = _unless("ParameterNotFound", lambda: ssm.get_parameter(Name=BOOTSTRAP_VERSION_PARAMETER))
        return int(found["Parameter"]["Value"]) if found else 0

    def trusted_accounts(self) -> set[str]:
        """Those whose roles may deploy into this account or read it, by `cdk bootstrap --trust`."""
        parameters = self._stack(BOOTSTRAP_STACK).get("Parameters", [])
        lists = [each["ParameterValue"] for each in parameters if each["ParameterKey"].startswith("TrustedAccounts")]
        return {account.strip() for each in lists for account in each.split(",")} - {""}

    def concurrency(self) -> int:
        limits = self._session.client("lambda").get_account_settings()["AccountLimit"]
        return limits["UnreservedConcurrentExecutions"]

    def stack_status(self, name: str) -> str | None:
        """None if there is no such stack. One that only holds a change set that was never run counts as none."""
        status = self._stack(name).get("StackStatus")
        return None if status == "REVIEW_IN_PROGRESS" else status

    def outputs(self, stack: str) -> dict[str, str]:
        return {each["OutputKey"]: each["OutputValue"] for each in self._stack(stack).get("Outputs", [])}

    def has_table(self, name: str) -> bool:
        dynamodb = self._session.client("dynamodb")
        return bool(_unless("ResourceNotFoundException", lambda: dynamodb.describe_table(TableName=name)))

    def object_lock(self, bucket: str) -> tuple[str, int] | None:
        """The mode and days that a new object gets, or None if there is no such bucket or rule."""
        s3 = self._session.client("s3")
        absent = "NoSuchBucket ObjectLockConfigurationNotFoundError"
        found: Any = _unless(absent, lambda: s3.get_object_lock_configuration(Bucket=bucket))
        rule = found and found["ObjectLockConfiguration"].get("Rule", {}).get("DefaultRetention")
        return (rule["Mode"].lower(), rule.get("Days", 0)) if rule else None

    def secret_is_filled(self, name: str) -> bool:
        """Never reads the value."""
        secrets = self._session.client("secretsmanager")
        found = _unless("ResourceNotFoundException", lambda: secrets.describe_secret(SecretId=name))
        return bool(found and found.get("VersionIdsToStages"))

    def put_secret(self, name: str, value: str) -> None:
        self._session.client("secretsmanager").put_secret_value(SecretId=name, SecretString=value)

    def _stack(self, name: str) -> dict[str, Any]:
        cloudformation = self._session.client("cloudformation")
        found = _unless("ValidationError", lambda: cloudformation.describe_stacks(StackName=name))
        return dict(found["Stacks"][0]) if found else {}


def _unless(codes: str, call: Callable[[], T]) -> T | None:
    """None if AWS answers with one of these codes, which mean that the thing does not exist."""
    try:
        return call()
    except ClientError as error:
        if error.response["Error"]["Code"] not in codes.split():
            raise
        return None
