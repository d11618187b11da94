import uuid
from collections.abc import Callable, Iterator
from typing import Any
from urllib.parse import quote

from pocketsoc.library.client.errors import ApiError
from pocketsoc.library.client.sessions import Sessions
from pocketsoc.library.client.shapes import Method, Session
from pocketsoc.library.client.transport import Api, OnText, Reply, RetryPolicy


class Connection:
    """Gives each API its own credential: the Clerk token goes only to the Bridge, the unlock token only to the app."""

    def __init__(
        self,
        bridge_url: str,
        app_url: str,
        get_clerk_token: Callable[[], str | None],
        *,
        stream_url: str | None = None,
        retries: int = 3,
        max_wait_seconds: float = 60,
        timeout_seconds: float = 35,
    ) -> None:
        if not callable(get_clerk_token):
            raise TypeError("get_clerk_token must be a function, since a Clerk token lasts only a minute")
        policy = RetryPolicy(retries, max_wait_seconds, timeout_seconds)
        self._bridge, self._app = Api("bridge_url", bridge_url, policy), Api("app_url", app_url, policy)
        self._stream = Api("stream_url", stream_url, policy) if stream_url else None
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

    def _turn(self, path: str, body: object, key: str | None, on_text: OnText | None) -> Any:
        """Post to a route that Soc answers. With `on_text` it uses the streaming API, if there is one."""
        shown = ""

        def show(text: str) -> None:
            nonlocal shown
            if on_text and not shown.startswith(text):  # A resumed stream repeats what was already shown.
                on_text(shown := text)

        result = self._call("POST", path, body, key=key, on_text=show if on_text else None).json()
        if on_text and result.get("reply") and result["reply"]["text"] != shown:
            on_text(result["reply"]["text"])
        return result

    def _call(
        self,
        method: Method,
        path: str,
        body: object,
        content_type: str | None = None,
        key: str | None = None,
        on_text: OnText | None = None,
    ) -> Reply:
        api = self._stream if on_text and self._stream else self._app
        key = None if method == "GET" else key or str(uuid.uuid4())
        headers = {"content-type": content_type, "idempotency-key": key, "unlock-token": self._unlock_token}

        def attempt(session: Session) -> Reply:
            return api.send(method, path, body, {"authorization": f"Bearer {session['token']}", **headers}, on_text)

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
