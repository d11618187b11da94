"""How a lettered label is written in abstracted text: "Person A", "Place B", or "Dr. C" after a title."""

import re

from shared.pii.spans import EntityType

NOUNS = {EntityType.PERSON: "Person", EntityType.LOCATION: "Place", EntityType.ORGANIZATION: "Organisation"}
ALPHABET = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # "I" would read as the pronoun, and "O" as zero.
HONORIFIC = r"(?:dr|mr|mrs|ms|mx|prof|rev|fr|sgt)\.?"
TITLE = (
    rf"\b(?i:{HONORIFIC} ?|(?:doctor|professor|coach|nurse|aunt|auntie|aunty|uncle|cousin|grandma|grandpa|granny|nana"
    r"|baby|officer|judge|sir|pastor|rabbi|imam|(?-i:Miss|Father|Sister|Brother)) )"
)
_LETTER = rf"[{ALPHABET}][{ALPHABET}1-9]?\b"
LABEL = re.compile(rf"\b({'|'.join(NOUNS.values())}) {_LETTER}")
_AFTER_A_TITLE = re.compile(rf"({TITLE})(?<= ){_LETTER}")
_TYPES = {noun: kind for kind, noun in NOUNS.items()}


def without_letters(text: str) -> str:
    """A thread that runs into a new month keeps its letters, and a rare one would join the two months."""
    return _AFTER_A_TITLE.sub(rf"\1[{EntityType.PERSON}]", LABEL.sub(lambda label: f"[{_TYPES[label[1]]}]", text))
