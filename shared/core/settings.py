"""Typed settings. The field `soc_model` is read from the variable POCKETSOC_SOC_MODEL."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

PREFIX = "POCKETSOC_"


def _split(value: object) -> object:
    return [part.strip() for part in value.split(",") if part.strip()] if isinstance(value, str) else value


CommaSeparated = Annotated[tuple[str, ...], BeforeValidator(_split)]


class BadSettings(Exception):
    """Names each variable at fault and never its value."""


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, hide_input_in_errors=True, defer_build=True)

    @classmethod
    def from_env(cls, env: Mapping[str, str]) -> Self:
        given = {name: value for name in cls.model_fields if (value := env.get(PREFIX + name.upper()))}
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            faults = [f"{PREFIX}{str((*fault['loc'], '*')[0]).upper()}: {fault['msg']}" for fault in error.errors()]
            raise BadSettings("; ".join(faults)) from None
