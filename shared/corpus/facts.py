"""What is known of a corpus conversation besides its text. The categories are fixed here, before any data is seen."""

from enum import StrEnum

from shared.core.models import Model

ANY = "*"
"""A quasi-identifier that was not stated, or is suppressed."""


class Theme(StrEnum):
    OTHER = "other"
    WORK = "work"
    RELATIONSHIPS = "relationships"
    FAMILY = "family"
    HEALTH = "health"
    MOOD = "mood"
    GRIEF = "grief"
    MONEY = "money"
    IDENTITY = "identity"


class Arc(StrEnum):
    STEADY = "steady"
    EASING = "easing"
    INSIGHT = "insight"
    WORSENING = "worsening"


class Length(StrEnum):
    SHORT = "short"
    MEDIUM = "medium"
    LONG = "long"

    @classmethod
    def of(cls, turns: int) -> "Length":
        return cls.SHORT if turns <= 6 else cls.MEDIUM if turns <= 16 else cls.LONG


class Profile(Model):
    """The author's quasi-identifiers, already generalised."""

    age_band: str = ANY
    region: str = ANY
    job_category: str = ANY
    relationship_status: str = ANY


class Facts(Model):
    profile: Profile
    theme: Theme
    arc: Arc
    length: Length
