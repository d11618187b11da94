"""A passphrase as a request gives it."""

from typing import Annotated

from pydantic import AfterValidator, Field

from shared.core import limits
from shared.core.errors import Problem
from shared.core.models import NotBlank
from shared.sealing.passphrase import normalised


def _fit_for_use(passphrase: str) -> str:
    if len(normalised(passphrase)) < limits.PASSPHRASE_LEAST_CHARACTERS:
        detail = f"A passphrase needs at least {limits.PASSPHRASE_LEAST_CHARACTERS} characters."
        raise Problem(422, "passphrase_too_short", detail, limit=limits.PASSPHRASE_LEAST_CHARACTERS)
    if "\n" in passphrase or "\r" in passphrase:  # No prompt would take it back.
        raise ValueError("it holds a line break")
    return passphrase


Secret = Annotated[str, Field(max_length=limits.PASSPHRASE_CHARACTERS)]
NewPassphrase = Annotated[
    Secret,
    NotBlank,
    AfterValidator(_fit_for_use),
    Field(json_schema_extra={"minLength": limits.PASSPHRASE_LEAST_CHARACTERS}),
]
