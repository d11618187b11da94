"""Plain signs of self-harm, so that no card delays a reply. A short rule list, not a clinical tool."""

import re

from shared.pii.normalise import fold

_PLAIN_WORDS = r"suicid(?:e|al|ality)|self[- ]?harm\w*|overdos(?:e|ed|ing)"
SIGNS = re.compile(
    rf"""\b(?:{_PLAIN_WORDS}|(?:to|gonna|wanna|might) kms|unalive"""
    r"|(?:kill|hurt|harm|cut|cutt|hang|burn|drown|shoot|poison)(?:ing|ed)? my ?self"
    r"|(?:end|ending|take|taking) my (?:own )?life|end(?:ing)? it all"
    r"|(?:want(?:ed|ing)? to|wanna|ready to|deserve to) (?:die|be dead|end it)|wish i (?:was|were) (?:dead|never born)"
    r"|better off (?:dead|without me)|no (?:reason|point) (?:to live|(?:in )?living)|nothing (?:left )?to live for"
    r"|(?:don'?t|do not|no longer) (?:want to|wanna) (?:live(?! (?:in|with|at|near|here|there)\b)"
    r"|be alive|exist|be here any ?more)"
    r"|(?:can'?t|cannot) go on(?= (?:living|like this|any ?more)| ?[^\w\s]|$))\b",
    re.IGNORECASE,
)


def shows_crisis(text: str) -> bool:
    """A line break may end a sentence or stand inside one."""
    return any(SIGNS.search(fold(reading)) for reading in {text, text.replace("\n", ". ")})
