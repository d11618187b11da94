"""The Object Lock bucket. An object is a random name and ciphertext; only its escrowed key says whose it is."""

import secrets

from shared.aws.dynamo import Item
from shared.core.models import Model
from shared.core.runtime import Runtime
from shared.core.settings import Settings
from shared.sealing.cipher import Cipher

ENCRYPTION_CONTEXT = {"purpose": "corpus"}
PADDED_TO = 4_096
"""Bytes. An exact size would match an object to a thread for as long as the bucket lasts."""


class BucketSettings(Settings):
    corpus_bucket: str
    corpus_kms_key: str


class CorpusTurn(Model):
    role: str
    text: str


class Conversation(Model):
    turns: list[CorpusTurn]
    truncated: bool
    replacements: int
    table_version: int


class CorpusBucket:
    def __init__(self, runtime: Runtime) -> None:
        settings = BucketSettings.from_env(runtime.env)
        self._bucket, self._kms_key = settings.corpus_bucket, settings.corpus_kms_key
        self._s3, self._kms = runtime.aws.client("s3"), runtime.aws.client("kms")

    def put(self, conversation: Conversation) -> Item:
        """Seal it under a new key, and return what the escrow must hold to open it again."""
        name = f"conversations/v1/{secrets.token_hex(16)}"
        key = self._kms.generate_data_key(KeyId=self._kms_key, KeySpec="AES_256", EncryptionContext=ENCRYPTION_CONTEXT)
        plain = conversation.model_dump_json().encode()
        sealed = _cipher(key["Plaintext"]).seal(plain + b" " * (-len(plain) % PADDED_TO), record=name, field="text")
        stored = self._s3.put_object(
            Bucket=self._bucket, Key=name, Body=sealed, ServerSideEncryption="aws:kms", SSEKMSKeyId=self._kms_key
        )
        return {"object": name, "objectVersion": stored["VersionId"], "wrappedKey": key["CiphertextBlob"]}

    def get(self, escrowed: Item) -> Conversation:
        """By version, since Object Lock does not stop a delete marker from hiding an object."""
        name = escrowed["object"]
        sealed = self._s3.get_object(Bucket=self._bucket, Key=name, VersionId=escrowed["objectVersion"])["Body"].read()
        key = self._kms.decrypt(
            KeyId=self._kms_key, CiphertextBlob=escrowed["wrappedKey"], EncryptionContext=ENCRYPTION_CONTEXT
        )
        return Conversation.model_validate_json(_cipher(key["Plaintext"]).open(sealed, record=name, field="text"))


def _cipher(key: bytes) -> Cipher:
    return Cipher("corpus", {1: key})
