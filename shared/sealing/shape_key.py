"""Seals the copy of a corpus conversation's theme, length and arc that releases count.

It is a KMS key of its own, so that the function which counts them can open nothing that a person wrote.
"""

import json
from collections.abc import Mapping

from shared.core.runtime import Runtime

ENCRYPTION_CONTEXT = {"purpose": "corpus-shape"}
WIDTH = 128
"""Bytes. Every shape is padded to this, so its length does not show the theme."""


class ShapeKey:
    def __init__(self, runtime: Runtime, kms_key_id: str) -> None:
        self._kms, self._id = runtime.aws.client("kms"), kms_key_id

    def seal(self, shape: Mapping[str, str]) -> bytes:
        plain = json.dumps(shape).encode().ljust(WIDTH)
        return self._kms.encrypt(KeyId=self._id, Plaintext=plain, EncryptionContext=ENCRYPTION_CONTEXT)[
            "CiphertextBlob"
        ]

    def open(self, sealed: bytes) -> dict[str, str]:
        opened = self._kms.decrypt(KeyId=self._id, CiphertextBlob=sealed, EncryptionContext=ENCRYPTION_CONTEXT)
        return dict(json.loads(opened["Plaintext"]))
