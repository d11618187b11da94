"""How a token is written. `rewritten` has the looser forms in which a model may write it back."""

import re

from shared.pii.spans import NEVER_SEND, EntityType

REDACTED = "[REDACTED]"
# Stands for text that only looks like a token, so that it can never be taken for a real one.
LITERAL = "LITERAL"
# Stands for an opaque id in tool data, which has to come back character for character.
ID = "ID"
LABELS = (*(kind.value for kind in EntityType if kind not in NEVER_SEND), LITERAL, ID)

OPEN = ("[", "&#91;", "&#091;", "&#x5b;", "&lbrack;", "&lsqb;", "%5b")
CLOSE = ("]", "&#93;", "&#093;", "&#x5d;", "&rbrack;", "&rsqb;", "%5d")
UNDERSCORE = ("_", "&#95;", "&#095;", "&#x5f;", "&lowbar;")

_OPEN, _CLOSE, _UNDERSCORE = ("|".join(map(re.escape, forms)) for forms in (OPEN, CLOSE, UNDERSCORE))
_SEPARATOR = rf"\\?(?:{_UNDERSCORE})"
_FLAGS = re.IGNORECASE | re.ASCII
TOKEN = re.compile(
    rf"(?P<lead>\\?)(?P<token>(?:{_OPEN})(?P<label>{'|'.join(LABELS).replace('_', _SEPARATOR)}){_SEPARATOR}"
    rf"(?P<number>[1-9]\d{{0,6}})(?:\\?\.(?P<spelling>[1-9]\d{{0,6}}))?\\?(?:{_CLOSE}))",
    _FLAGS,
)


def write_token(name: str, spelling: int | None = None) -> str:
    return f"[{name}]" if spelling is None else f"[{name}.{spelling + 1}]"


def name_of(token: re.Match[str]) -> str:
    """The plain name, such as IP_ADDRESS_1, however the token was escaped."""
    label = re.sub(_UNDERSCORE, "_", token["label"].replace("\\", ""), flags=_FLAGS)
    return f"{label.upper()}_{token['number']}"


def label_of(name: str) -> str:
    return name.rpartition("_")[0]
