"""A token's number is the same in all that one person writes, so in analytics it would join their months."""

import re
from typing import NewType

from shared.scrub.letters import without_letters
from shared.scrub.tokens import TOKEN, name_of

Unnumbered = NewType("Unnumbered", str)
"""The only type of text that a row on its way to analytics accepts."""


def without_token_numbers(text: str) -> Unnumbered:
    def unnumbered(token: re.Match[str]) -> str:
        return f"[{name_of(token).rpartition('_')[0]}]"

    return Unnumbered(without_letters(TOKEN.sub(unnumbered, text)))
