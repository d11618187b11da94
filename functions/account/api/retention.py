from typing import Annotated, Self

from pydantic import Field, model_validator

from functions.account.retention import count_earlier_dates, is_being_applied, set_retention
from functions.account.wiring import AccountCall
from shared.access.authorization import signed_in
from shared.core import limits
from shared.core.models import Model
from shared.erasure.retention_markers import Scope
from shared.http.routes import Routes

routes = Routes(signed_in)
Days = Annotated[int, Field(ge=1, le=limits.LONGEST_RETENTION_DAYS)]


class NewRetention(Model):
    """A limit that is left out stays as it is."""

    conversation_days: Days | None = None
    summary_days: Days | None = None
    apply_to_existing: bool = Field(False, description="Apply the limits given here to what is already stored too")

    @model_validator(mode="after")
    def _gives_a_limit(self) -> Self:
        if not self.days():
            raise ValueError("give conversationDays, summaryDays or both")
        return self

    def days(self) -> dict[Scope, int]:
        given = {Scope.SUMMARIES: self.summary_days, Scope.CONVERSATIONS: self.conversation_days}
        return {scope: days for scope, days in given.items() if days}


class RetentionView(Model):
    conversation_days: int
    summary_days: int
    applying: bool = Field(description="A change is still being applied: until then, some old data keeps its old end")


class ChangedRetention(RetentionView):
    entries_keeping_earlier_date: int = Field(
        description="Stored messages and daily summaries that will still end sooner than the limits given here. "
        "Send `applyToExisting` to keep them. Counting stops after eight seconds"
    )


@routes("GET /v1/account/retention")
def get_retention(call: AccountCall) -> RetentionView:
    """For how many days new conversations and daily summaries are kept."""
    return RetentionView(**dict(call.vault.account.retention), applying=is_being_applied(call.vault))


@routes("PUT /v1/account/retention")
def put_retention(call: AccountCall, body: NewRetention) -> ChangedRetention:
    """Change the limits for new data, or for old data too. What has expired never comes back."""
    retention = set_retention(call, body.days(), apply_to_existing=body.apply_to_existing)
    applying = is_being_applied(call.vault)
    earlier = 0 if body.apply_to_existing else count_earlier_dates(call.vault, body.days(), call.request.deadline)
    return ChangedRetention(**dict(retention), applying=applying, entries_keeping_earlier_date=earlier)
