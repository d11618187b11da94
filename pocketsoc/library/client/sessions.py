import threading
import time
from collections.abc import Callable

from pocketsoc.library.client.errors import ApiError
from pocketsoc.library.client.shapes import Session

MARGIN_SECONDS = 30


class Sessions:
    """One person's pseudonymous token. However many threads need a new one at once, there is one exchange."""

    def __init__(self, exchange: Callable[[], Session]) -> None:
        self._exchange = exchange
        self._lock = threading.Lock()
        self._session: Session | None = None
        self._good_until = 0.0
        self._failure: ApiError | None = None

    def current(self) -> Session:
        earlier_failure = self._failure
        with self._lock:
            if self._session and time.time() < self._good_until:
                return self._session
            if (failure := self._failure) and failure is not earlier_failure:  # Of the exchange that we waited for.
                raise ApiError(*failure.args)
            try:
                return self._renew()
            except ApiError as error:
                self._failure = error
                raise

    def discard(self, refused: Session | None = None) -> None:
        """A late refusal of an older session changes nothing."""
        with self._lock:
            if refused is None or refused is self._session:
                self._good_until = 0

    def _renew(self) -> Session:
        asked, session = time.time(), self._exchange()
        # Or a retry could put one person's text in another's account.
        if self._session and session["pseudoId"] != self._session["pseudoId"]:
            raise ApiError(0, {"code": "person_changed", "detail": "Someone else is signed in now. Make a new client."})
        self._session, self._good_until = session, asked + session["expiresIn"] - MARGIN_SECONDS
        return session
