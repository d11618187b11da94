import uuid
from collections.abc import Callable, Iterator
from typing import Any
from urllib.parse import quote

from pocketsoc.library.client.errors import ApiError
from pocketsoc.library.client.sessions import Sessions
from pocketsoc.library.client.shapes import Method, Session
from pocketsoc.library.client.transport import Api, Patience, Reply


class Connection:
    """Gives each API its own credential: the Clerk token goes only to the Bridge, the unlock token only to the app."""

    def __init__(
        self,
        bridge_url: str,
        app_url: str,
        get_clerk_token: Callable[[], str | None],
        *,
        retries: int = 3,
        max_wait_seconds: float = 60,
        timeout_seconds: float = 35,
    ) -> None:
        if not callable(get_clerk_token):
            raise TypeError("get_clerk_token must be a function, since a Clerk token lasts only a minute")
        patience = Patience(retries, max_wait_seconds, timeout_seconds)
        self._bridge, self._app = Api("bridge_url", bridge_url, patience), Api("app_url", app_url, patience)
        self._get_clerk_token = get_clerk_token
        self._sessions = Sessions(lambda: self.bridge("POST", "/v1/session"))
        self._unlock_token: str | None = None

    def session(self, *, fresh: bool = False) -> Session:
        """`fresh` exchanges a Clerk token now, as after a change of plan."""
        if fresh:
            self._sessions.discard()
        return self._sessions.current()

    def bridge(self, method: Method, path: str, body: object = None) -> Any:
        """Any route of the Bridge."""
        if not (token := (self._get_clerk_token() or "").strip()):
            raise ApiError(0, {"code": "signed_out", "detail": "The callback gave no Clerk token."})
        return self._bridge.send(method, path, body, {"authorization": f"Bearer {token}"}).json()

    def request(
        self,
        method: Method,
        path: str,
        body: object = None,
        *,
        content_type: str | None = None,
        idempotency_key: str | None = None,
    ) -> Any:
        """Any route of the app. Bytes are sent as they are, and a file comes back as bytes."""
        reply = self._call(method, path, body, content_type, idempotency_key)
        return reply.body if "content-disposition" in reply.headers else reply.json()

    def list(self, path: str) -> Iterator[Any]:
        """Every item of any list. A page is fetched when it is reached."""
        page = self.request("GET", path)
        yield from page["items"]
        while page["next"]:
            page = self.request("GET", f"{path}{'&' if '?' in path else '?'}cursor={quote(page['next'])}")
            yield from page["items"]

    def _call(
        self, method: Method, path: str, body: object, content_type: str | None = None, key: str | None = None
    ) -> Reply:
        key = None if method == "GET" else key or str(uuid.uuid4())
        headers = {"content-type": content_type, "idempotency-key": key, "unlock-token": self._unlock_token}

        def attempt(session: Session) -> Reply:
            return self._app.send(method, path, body, {"authorization": f"Bearer {session['token']}", **headers})

        try:
            session = self._sessions.current()
            try:
                return attempt(session)
            except ApiError as error:
                if error.status != 401 and error.code != "reverification_required":
                    raise
            self._sessions.discard(session)
            return attempt(self._sessions.current())
        except ApiError as error:
            error.idempotency_key = key
            raise
