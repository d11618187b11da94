"""The only type of prose that the store accepts."""

from typing import Any, Self

from pydantic import GetCoreSchemaHandler
from pydantic_core import core_schema

FROM_STORE = object()
"""The validation context under which stored text becomes `Sanitized` again."""
SANITIZER_ONLY = object()
"""Only shared/screening/sanitize.py imports this; a test holds everyone to that."""


class Sanitized(str):
    """Text that has been scanned and abstracted. Any change to it gives a plain `str`, which the store refuses."""

    __slots__ = ()

    def __new__(cls, text: str, proof: object) -> Self:
        if proof is not SANITIZER_ONLY:
            raise TypeError("only the sanitiser makes Sanitized text")
        return super().__new__(cls, text)

    @classmethod
    def __get_pydantic_core_schema__(cls, _source: Any, _handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        def accept(value: object, info: core_schema.ValidationInfo) -> Sanitized:
            if isinstance(value, cls):
                return value
            if isinstance(value, str) and info.context is FROM_STORE:
                return cls(value, SANITIZER_ONLY)
            raise TypeError("text must pass through the sanitiser before it is stored")

        return core_schema.with_info_plain_validator_function(
            accept, serialization=core_schema.simple_ser_schema("str")
        )
