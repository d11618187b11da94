"""A person's sealed files in S3. All lie under their pseudoId, so erasure cannot miss a kind added later."""

from collections.abc import Iterator

from botocore.exceptions import ClientError

from shared.core.errors import NotFound
from shared.core.runtime import Runtime
from shared.core.settings import Settings
from shared.store.vault import Vault


class FilesSettings(Settings):
    files_bucket: str


class Files:
    def __init__(self, runtime: Runtime) -> None:
        self._bucket = FilesSettings.from_env(runtime.env).files_bucket
        self._s3 = runtime.aws.client("s3")

    def put(self, vault: Vault, name: str, content: bytes) -> None:
        sealed = vault.cipher().seal(content, record=name, field="file")
        self._s3.put_object(Bucket=self._bucket, Key=f"{vault.owner}/{name}", Body=sealed)

    def get(self, vault: Vault, name: str) -> bytes:
        try:
            sealed = self._s3.get_object(Bucket=self._bucket, Key=f"{vault.owner}/{name}")["Body"].read()
        except ClientError as error:
            if error.response.get("Error", {}).get("Code") == "NoSuchKey":
                raise NotFound from None
            raise
        return vault.cipher().open(sealed, record=name, field="file")

    def names(self, owner: str, prefix: str = "") -> Iterator[str]:
        for page in self._s3.get_paginator("list_objects_v2").paginate(Bucket=self._bucket, Prefix=f"{owner}/{prefix}"):
            yield from (entry["Key"].removeprefix(f"{owner}/") for entry in page.get("Contents", []))

    def delete(self, owner: str, name: str) -> None:
        self._s3.delete_object(Bucket=self._bucket, Key=f"{owner}/{name}")
