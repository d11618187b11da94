"""What a JSON key or a column heading says about the values under it."""

import re
from functools import lru_cache

from shared.pii.spans import EntityType

_LONGEST = 80
_NUMBER = r"(?: (?:number|no|num|nr))?"
# Each is matched against the last words of a key, so "wifi password" is a password and "password hint" is not.
_TYPES = {
    EntityType.SECRET: r"pass ?(?:word|phrase|code)s?|passwd|pwd|pw|pin(?: number)?|otp|(?:client|api|app|^) ?secret"
    r"|(?:api|access|secret|private) ?key|(?:access|refresh|auth|api|session|bearer) token|security answer",
    EntityType.GOVERNMENT_ID: rf"(?:ssn|social security|passport|national insurance|nino|nhs|aadhaar|mrn){_NUMBER}"
    r"|(?:national|tax|government|patient) id|licen[sc]e (?:number|no)",
    EntityType.FINANCIAL: rf"(?:iban|credit card|debit card|sort code|cvv|cvc){_NUMBER}"
    r"|(?:card|account|routing) (?:number|no|num)",
    EntityType.PHONE: rf"(?:(?:tele)?phone|mobile|tel|cell|fax){_NUMBER}",
    EntityType.EMAIL: r"e ?mail(?: address)?",
    EntityType.IP_ADDRESS: r"ip(?: address)?",
    EntityType.HANDLE: r"user ?name|handle|screen name",
    EntityType.PERSON: r"(?:first|last|middle|full|given|family|maiden|display|nick|sur|fore) ?name"
    r"|(?:contact|patient|client|customer|partner|therapist|doctor|person|owner) name",
    EntityType.LOCATION: r"lat(?:itude)?(?: e7)?|(?:lon|lng|longitude)(?: e7)?|^long|coord(?:inate)?s|lat ?lng"
    r"|(?:place|locality|location|city|street) name|administrative area|locality|city|(?:home)?town|street"
    r"|address(?: line)?(?: ?\d)?|(?:zip|post|postal) ?code|^zip",
    EntityType.ORGANIZATION: r"employer(?: name)?|company name|school name",
    EntityType.DATE: r"dob|date of (?:birth|death)|birth ?(?:date|day|year)",
    EntityType.AGE: r"^age|(?:user|patient|child) age",
    EntityType.AMOUNT: r"salary|income",
}
_TYPED = {kind: re.compile(rf"(?:^| )(?:{words})\Z") for kind, words in _TYPES.items()}
_GENERIC = {"name", "value", "number", "text", "first", "last"}
_FOR_MACHINES = re.compile(
    r"(?:^| )(?:(?:u?u|gu)?ids?|identifier|md5|sha\d*|hash|checksum|etag|parent|children|node|pointer"
    r"|role|type|kind|status|model|slug|format|version|recipient|lang|language|locale|encoding|os name|weather code"
    r"|voice|platform|make)\Z"
)
_MEASURES = re.compile(
    r"(?:^| )(?:time|timestamp|ts|at|ms|epoch|created|updated|modified|(?:creation|created|modified|modification) date"
    r"|date (?:created|modified)|size|bytes|count|total|duration|index|offset|steps|tokens|seconds)\Z"
)


@lru_cache(maxsize=4096)
def words_of(name: str) -> str:
    """ "dateOfBirth", "DATE_OF_BIRTH" and "Date of birth (optional):" are all "date of birth"."""
    spaced = re.sub(r"\(.*?\)|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name[:_LONGEST])
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"\b(\w)\.", r"\1", spaced))).lower()


def cue_words(name: str, parent: str = "") -> str:
    """A key such as "value" says nothing without the key above it."""
    words = words_of(name)
    if words in {"first", "last"} and words_of(parent) == "name":
        return f"{words} name"
    if words in _GENERIC and type_under(f"{words_of(parent)} {words}"):
        return f"{words_of(parent)} {words}"
    return words_of(parent) if words in _GENERIC and type_under(words_of(parent)) else words


@lru_cache(maxsize=4096)
def type_under(words: str) -> EntityType | None:
    """The type of every value under a key that leaves no doubt."""
    return next((kind for kind, pattern in _TYPED.items() if pattern.search(words)), None)


def is_for_machines(words: str) -> bool:
    """Whether it names an id, or one of a program's fixed words."""
    return _FOR_MACHINES.search(words) is not None


def is_measure(words: str) -> bool:
    """Whether it names a count, a size or the time at which a program did something."""
    return _MEASURES.search(words) is not None
