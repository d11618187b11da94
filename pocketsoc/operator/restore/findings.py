"""What `after-restore` counts. Each count is of people, and one person can be in several."""

from enum import StrEnum


class Mend(StrEnum):
    ERASE_AGAIN = "to erase again"
    SUSPEND = "to suspend again"
    CANCEL = "to cancel again"
    TELL_BRIDGE = "to hold or release again"
    JOINED = "joined since the backup"
    IDENTITY = "with a later state at the Bridge"
    CONSENT = "with a later choice of consent"
    SETTINGS = "with a later choice of retention or sharing"
    KEYS = "with later keys or another passphrase"
    STARTED_AFRESH = "started afresh since the backup"
    RESET_DROPPED = "must ask for their lock reset again"
    DELETED = "with threads, memories or files to delete again"
    CARRIED_OVER = "with later records to carry over"
    RECOVERED = "with lost or damaged records that the backup brings back"


class Doubt(StrEnum):
    """What no run with these flags can settle. Such a person is never counted as in step."""

    NO_REFLECTIONS = "not checked for consent, deleted content or token numbers: give --replaced-reflection-table"
    NO_MAPPING = "not checked for later changes at the Bridge: give --replaced-mapping-table"
    ACCOUNT_LOST = "not checked for consent or deleted content: the replaced table has lost their account"
    MAYBE_DELETED = "may get back something that they deleted or changed, because of --damaged"
    NUMBERS_LOST = "may have a token number given out twice: the replaced table has lost their counter"
    OLD_KEYS = "have missing or outdated keys, so some content cannot be opened: see --replaced-key-table"
    NO_IDENTITY = "have a journal that no identity leads to, and that no erasure will reach"
    TWO_JOURNALS = "are second pseudoIds of people who now sign in to their first; no erasure will reach them"


Findings = set[Mend | Doubt]
