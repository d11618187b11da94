from datetime import datetime
from typing import Self

from pydantic import Field, model_validator

from functions.pii_gateway.feedback import give_feedback
from functions.pii_gateway.threads import complete_thread, start_thread
from functions.pii_gateway.views import MemoryView
from functions.pii_gateway.wiring import GatewayCall
from shared.access.authorization import signed_in
from shared.core.models import Id, MaybeBlankText, Model, Page, Paging, View
from shared.http.routes import Routes
from shared.store.conversations import DEFAULT_ASSISTANT, Feedback, Stage, Thread, ThreadStatus, ThreadType
from shared.store.crisis_state import CrisisState

routes = Routes(signed_in)


class NewThread(Model):
    type: ThreadType = ThreadType.STANDARD
    keep_words: bool = Field(False, description="The person reads their own words, and Soc reads tokens for details")
    assistant: str = Field(DEFAULT_ASSISTANT, description="One of the deployment's named assistants")


class ThreadView(View):
    id: str
    type: ThreadType
    stage: Stage
    status: ThreadStatus
    message_count: int
    created_at: datetime
    updated_at: datetime
    expires_at: datetime | None
    keep_words: bool
    assistant: str
    crisis: bool = Field(False, description="Show where to get help while this is true")
    crisis_until: datetime | None = None


class CompletedThread(ThreadView):
    record: MemoryView | None


class NewFeedback(Model):
    message_id: Id | None = Field(None, description="The reply that is rated; without it, the thread")
    rating: int | None = Field(None, ge=1, le=5)
    comment: MaybeBlankText | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.rating is None and not (self.comment or "").strip():
            raise ValueError("give a rating, a comment or both")
        return self


class FeedbackView(View):
    id: str = Field(description="That of the reply or thread")
    rating: int | None
    comment: str | None
    created_at: datetime


def _views(call: GatewayCall, *threads: Thread) -> list[ThreadView]:
    ends = map(CrisisState(call.deps.store, call.vault).until, threads)
    return [
        ThreadView.of(thread).model_copy(update={"crisis": end is not None, "crisis_until": end})
        for thread, end in zip(threads, ends, strict=True)
    ]


@routes("POST /v1/threads", status=201)
def create_thread(call: GatewayCall, body: NewThread) -> ThreadView:
    """Start a thread. A solo thread stores no text."""
    return _views(call, start_thread(call, body.type, keep_words=body.keep_words, assistant=body.assistant))[0]


@routes("GET /v1/threads")
def list_threads(call: GatewayCall, query: Paging) -> Page[ThreadView]:
    """The person's threads, newest first."""
    page = call.vault.page(Thread, paging=query, newest_first=True)
    return Page(items=_views(call, *page.items), next=page.next)


@routes("GET /v1/threads/{threadId}")
def get_thread(call: GatewayCall, thread_id: str) -> ThreadView:
    """One thread."""
    return _views(call, call.vault.require(Thread, thread_id))[0]


@routes("POST /v1/threads/{threadId}/complete")
def complete(call: GatewayCall, thread_id: str) -> CompletedThread:
    """Complete a thread. Soc writes its record: a title, a summary and Named Doors."""
    thread, record = complete_thread(call, thread_id)
    return CompletedThread(**dict(_views(call, thread)[0]), record=MemoryView.of(record) if record else None)


@routes("POST /v1/threads/{threadId}/feedback", status=201)
def post_feedback(call: GatewayCall, thread_id: str, body: NewFeedback) -> FeedbackView:
    """Rate a reply or the thread. The comment goes to analytics, scrubbed, whatever the consent tier."""
    return FeedbackView.of(give_feedback(call, thread_id, body.message_id, body.rating, body.comment))


@routes("GET /v1/threads/{threadId}/feedback")
def list_feedback(call: GatewayCall, thread_id: str, query: Paging) -> Page[FeedbackView]:
    """The feedback given in a thread."""
    call.vault.require(Thread, thread_id)
    return FeedbackView.page_of(call.vault.page(Feedback, thread_id, paging=query))
