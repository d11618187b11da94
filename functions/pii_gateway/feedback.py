from functions.pii_gateway.threads import for_analytics
from functions.pii_gateway.wiring import GatewayCall
from shared.aws.dynamo import retry_conflicts
from shared.core.errors import Problem
from shared.screening.sanitize import sanitize_for_write
from shared.store.conversations import Feedback, Message, Role, Thread
from shared.store.pii_log import Surface
from shared.store.vault import Overwrite, Unchanged


def give_feedback(
    call: GatewayCall, thread_id: str, message_id: str | None, rating: int | None, comment: str | None
) -> Feedback:
    """It replaces earlier feedback on the same reply or thread, and expires with it."""
    vault = call.vault
    subject = vault.require(Thread, thread_id) if message_id is None else vault.require(Message, thread_id, message_id)
    if isinstance(subject, Message) and subject.role is not Role.ASSISTANT:
        raise Problem(422, "not_a_reply", "Feedback is for one of Soc's replies or for the thread.")
    rewrite = sanitize_for_write(call.deps.screener, vault, [comment] if comment else [], call.request.deadline)
    feedback = Feedback(
        thread_id=thread_id,
        id=subject.id,
        rating=rating,
        comment=rewrite.texts[0] if comment else None,
        created_at=vault.now(),
        expires_at=subject.expires_at,
    )

    def write() -> Feedback:
        thread = vault.require(Thread, thread_id)
        earlier = vault.get(Feedback, thread_id, subject.id)
        if earlier and (earlier.rating, earlier.comment) == (feedback.rating, feedback.comment):
            return earlier
        log = rewrite.to_write(vault, Surface.FEEDBACK)
        vault.write(Unchanged(thread), Overwrite(feedback), for_analytics(feedback, feedback.created_at), *log)
        return feedback

    return retry_conflicts(write)
