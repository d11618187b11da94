"""Rows on their way to analytics. Until they are loaded, their ids are the real ones and their text is unscrubbed."""

from dataclasses import dataclass
from datetime import date

from shared.analytics.unnumbered import Unnumbered
from shared.store.account import ConsentTier
from shared.store.conversations import Role, Stage, ThreadStatus, ThreadType
from shared.store.observations import Engagement, Register


@dataclass(repr=False, kw_only=True)
class Row:
    """A field is a column of that name. Those that begin with `anon_` are hashed with the salt of `month`."""

    anon_user_id: str
    anon_thread_id: str
    month: date


@dataclass(repr=False, kw_only=True)
class TextLinkRow(Row):
    person_tag: str
    thread_tag: str
    from_memory: bool


@dataclass(repr=False, kw_only=True)
class ConsentedRow(Row):
    consent_tier: ConsentTier


@dataclass(repr=False, kw_only=True)
class ThreadRow(ConsentedRow):
    thread_type: ThreadType
    stage: Stage
    status: ThreadStatus
    root_count: int
    echo_count: int


@dataclass(repr=False, kw_only=True)
class TurnRow(ConsentedRow):
    anon_message_id: str
    day: date


@dataclass(repr=False, kw_only=True)
class MessageRow(TurnRow):
    role: Role
    word_count: int | None
    pre_screened: bool
    scrubbed_text: Unnumbered | None = None
    entity_types: list[str] | None = None
    abstracted_types: list[str] | None = None
    has_pii: bool | None = None


@dataclass(repr=False, kw_only=True)
class ObservationRow(TurnRow):
    engagement: Engagement
    register: Register
    feature_wish: bool


@dataclass(repr=False, kw_only=True)
class FeedbackRow(ConsentedRow):
    """Feedback on a thread."""

    feedback_rating: int | None
    feedback_comment_scrubbed: Unnumbered | None
    feedback_only: bool = True


@dataclass(repr=False, kw_only=True)
class ReplyFeedbackRow(FeedbackRow, TurnRow):
    role: Role = Role.ASSISTANT


def text_of(row: Row) -> str | None:
    if isinstance(row, MessageRow):
        return row.scrubbed_text
    return row.feedback_comment_scrubbed if isinstance(row, FeedbackRow) else None
