"""The settings file's assistants and token budgets."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, NonNegativeInt, StringConstraints, ValidationInfo, field_validator

from functions.pii_gateway.assistants import AssistantEntry, checked_prompt
from pocketsoc.errors import CommandError
from pocketsoc.library.files.decoding import read_text


class Assistant(AssistantEntry):
    @field_validator("prompt_file")
    @classmethod
    def _found(cls, given: Path, info: ValidationInfo) -> Path:
        """It is looked for in each of the folders that the validation's context lists."""
        candidates: list[Path] = [folder / given for folder in info.context or [Path()]]
        if (file := next(filter(Path.is_file, candidates), None)) is None:
            raise ValueError("there is no such file beside the settings file or in the project")
        try:
            checked_prompt(read_text(str(file)))
        except CommandError:
            raise ValueError("it must be a readable text file; save it as UTF-8") from None
        return file

    @property
    def prompt(self) -> str:
        return checked_prompt(read_text(str(self.prompt_file)))


def _covers_free(budgets: dict[str, int]) -> dict[str, int]:
    if budgets and "free" not in budgets:
        raise ValueError("it must name the plan free, which would otherwise have no limit")
    return budgets


_Plan = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_-]{1,64}$", to_lower=True)]
DailyTokens = Annotated[dict[_Plan, NonNegativeInt], AfterValidator(_covers_free)]
