"""The KMS keys that sign receipts. The first signs; the rest stay published, for the receipts that they signed."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from pydantic import Field

from shared.core.runtime import Runtime
from shared.core.settings import CommaSeparated, Settings
from shared.erasure.receipt_signature import message_to_sign, signed


class ReceiptSettings(Settings):
    receipt_keys: CommaSeparated = Field(min_length=1)


class ReceiptKeys:
    def __init__(self, runtime: Runtime) -> None:
        self._arns = ReceiptSettings.from_env(runtime.env).receipt_keys
        self._kms = runtime.aws.client("kms")

    @cached_property
    def public_keys(self) -> list[bytes]:
        """In DER."""
        return [self._kms.get_public_key(KeyId=arn)["PublicKey"] for arn in self._arns]

    def sign(self, receipt: Mapping[str, Any]) -> dict[str, Any]:
        reply = self._kms.sign(
            KeyId=self._arns[0], Message=message_to_sign(receipt), MessageType="RAW", SigningAlgorithm="ECDSA_SHA_256"
        )
        return signed(receipt, reply["Signature"], self.public_keys[0])
