"""How each Claude model must be asked, from Anthropic's and AWS's documents of December 2026."""

import re
from dataclasses import dataclass
from typing import Literal

CURRENT_VERSION = "2026-10-21"
EARLIER_VERSION = "2023-06-01"


@dataclass(frozen=True)
class Traits:
    thinking: Literal["off", "disabled", "between_tools", "always"]
    """Thinking counts against max_tokens. It is off by default, or turned off by the value named, or always on."""
    forced_tool: bool = True
    """Whether `tool_choice` may name a tool."""
    bedrock_version: str = CURRENT_VERSION
    on_mantle: bool = True
    """Whether Bedrock's Mantle endpoint serves it. Otherwise only InvokeModel does."""


# The first pattern that is found in a model's id applies.
MODELS = {
    r"haiku-4-5": Traits("off", bedrock_version=EARLIER_VERSION),
    r"(sonnet|opus)-4-[78]\b": Traits("off"),
    r"(sonnet|opus)-4|claude-3": Traits("off", bedrock_version=EARLIER_VERSION, on_mantle=False),
    r"(sonnet|opus)-5(?!-\d\b)|haiku-5-5": Traits("disabled"),
    r"sonnet-5-5": Traits("between_tools", forced_tool=False),
}
ANY_OTHER = Traits("always", forced_tool=False)


def traits_of(model: str) -> Traits:
    return next((traits for pattern, traits in MODELS.items() if re.search(pattern, model)), ANY_OTHER)


def bedrock_id(model: str, region: str) -> str:
    """Bedrock's name for a model. An older one needs an inference profile, which stays within the US or Europe."""
    model = f"anthropic.{model}" if model.startswith("claude-") else model
    geography = region.partition("-")[0]
    needs_profile = model.startswith("anthropic.") and not uses_mantle(model)
    return f"{geography}.{model}" if needs_profile and geography in ("us", "eu") else model


def uses_mantle(model: str) -> bool:
    """An inference profile (`eu.anthropic.…`), an ARN or a versioned id (`…-v1:0`) is a name for InvokeModel."""
    return traits_of(model).on_mantle and model.startswith("anthropic.") and ":" not in model
