"""The deployment's named assistants. A TOML file has a table for each, under `assistants`, as deploy.toml does."""

import codecs
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat, StringConstraints, TypeAdapter, ValidationError

from shared.core.models import Code
from shared.core.settings import PREFIX, BadSettings

PROMPT_BYTES = 400_000
"""About 100,000 tokens, which leaves room for a conversation in the smallest model's context."""
AssistantName = Annotated[str, StringConstraints(pattern=r"^[a-z0-9][a-z0-9_-]{0,31}$")]


class AssistantEntry(BaseModel):
    """A field that is left out takes the value of Soc's settings."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    prompt_file: Path
    model: Code | None = None
    max_tokens: int = Field(1_024, ge=1, le=32_000)
    input_usd_per_million: NonNegativeFloat | None = None
    output_usd_per_million: NonNegativeFloat | None = None


@dataclass(frozen=True)
class Assistant:
    prompt: str
    model: str | None = None
    max_tokens: int = 1_024
    input_usd_per_million: float | None = None
    output_usd_per_million: float | None = None


def checked_prompt(text: str) -> str:
    prompt = text.replace("\r\n", "\n").strip()
    if not 0 < len(prompt.encode()) <= PROMPT_BYTES:
        raise ValueError(f"a prompt must have from 1 to {PROMPT_BYTES:,} bytes")
    return prompt


def load_assistants(file: Path) -> dict[str, Assistant]:
    try:
        tables = tomllib.loads(_read(file)).get("assistants", {})
        return {
            name: Assistant(
                checked_prompt(_read(file.parent / entry.prompt_file)), **entry.model_dump(exclude={"prompt_file"})
            )
            for name, entry in TypeAdapter(dict[AssistantName, AssistantEntry]).validate_python(tables).items()
        }
    except ValidationError as error:
        reason = "; ".join(f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors())
    except (OSError, ValueError) as error:
        reason = str(error)
    raise BadSettings(f"{PREFIX}ASSISTANTS_FILE: {reason}")


def _read(file: Path) -> str:
    data = file.read_bytes()
    try:
        return data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError(f"save {file.name} as UTF-8") from None
