"""The type of a personal detail that is kept for its author to read back."""

from typing import Any

from pydantic import GetCoreSchemaHandler
from pydantic_core import core_schema

from shared.store.sanitized import FROM_STORE


class Original:
    """A detail as it was typed. It is not a string, so it cannot slip into a prompt, a row or a log.

    Only `shared.store.restoring` reads it, and an import contract keeps that module from the background jobs.
    """

    __slots__ = ("_typed",)

    def __init__(self, typed: str) -> None:
        self._typed = typed

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Original) and self._typed == other._typed

    def __hash__(self) -> int:
        return hash(self._typed)

    @property
    def is_capitalised(self) -> bool:
        return self._typed[:1].isupper() and not self._typed.isupper()

    @classmethod
    def __get_pydantic_core_schema__(cls, _source: Any, _handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        def accept(value: object, info: core_schema.ValidationInfo) -> Original:
            if isinstance(value, cls):
                return value
            if isinstance(value, str) and info.context is FROM_STORE:
                return cls(value)
            raise TypeError("a detail must be wrapped as an Original")

        to_json = core_schema.plain_serializer_function_ser_schema(lambda value: value._typed, when_used="json")
        return core_schema.with_info_plain_validator_function(accept, serialization=to_json)
