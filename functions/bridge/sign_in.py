"""Finds a signed-in person's pseudoId. This is the only place where one is made."""

from datetime import datetime

from functions.bridge.mapping import Mapping, clerk_link_to
from functions.bridge.slot import Slot
from shared.aws.dynamo import retry_conflicts
from shared.core.errors import Problem


def account_deleted() -> Problem:
    return Problem(403, "account_deleted", "This account has been deleted.")


def sign_in(mapping: Mapping, clerk_user_id: str, now: datetime) -> tuple[str, str]:
    """The person's pseudoId and tier. Of several first sign-ins at once, one writes and the rest read what it wrote."""
    link = retry_conflicts(
        lambda: mapping.clerk_link(clerk_user_id) or clerk_link_to(mapping.save(Slot.new(clerk_user_id, now)))
    )
    if link.closed or link.pseudo_id is None:
        raise account_deleted()
    return link.pseudo_id, link.tier
