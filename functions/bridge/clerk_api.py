"""The one thing that the Bridge asks of Clerk's Backend API."""

from collections.abc import Callable
from functools import cached_property
from http import HTTPStatus
from typing import TYPE_CHECKING

from shared.core.deadline import Deadline
from shared.core.errors import Unavailable
from shared.core.log import log, log_failure

if TYPE_CHECKING:
    from clerk_backend_api import Clerk

TIMEOUT_SECONDS = 5


class ClerkApi:
    def __init__(self, secret_key: Callable[[], str], url: str) -> None:
        self._secret_key = secret_key
        self._url = url

    @cached_property
    def _client(self) -> "Clerk":
        from clerk_backend_api import Clerk  # Over a second to import, and only forgetting needs it.

        return Clerk(bearer_auth=lambda: self._secret_key().strip(), server_url=self._url)

    def delete_user(self, user_id: str, deadline: Deadline) -> None:
        """A user who is already gone counts as deleted."""
        from clerk_backend_api.models import ClerkErrors

        users = self._client.users
        timeout_ms = max(1, int(deadline.within(TIMEOUT_SECONDS).seconds_left * 1000))
        try:
            users.delete(user_id=user_id, retries=None, timeout_ms=timeout_ms)  # By default it retries for an hour.
        except Exception as error:
            if isinstance(error, ClerkErrors) and error.status_code == HTTPStatus.NOT_FOUND:
                return
            log_failure("clerk_failed", error)
            log("clerk_answered", status=getattr(error, "status_code", None))
            raise Unavailable("clerk") from None
