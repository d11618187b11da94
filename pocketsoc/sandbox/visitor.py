"""One person using the sandbox over HTTP, as an app would. For the demo, the benchmarks and the tests."""

from datetime import timedelta
from typing import Any

import httpx

from pocketsoc.sandbox.sandbox import Sandbox

TOKEN_REFRESH = timedelta(minutes=4)


class Refused(RuntimeError):
    pass


def _client(box: Sandbox) -> httpx.Client:
    limits = httpx.Limits(max_connections=None, max_keepalive_connections=0)
    return httpx.Client(base_url=box.url, timeout=120, trust_env=False, verify=False, limits=limits)  # Plain HTTP.


class Visitor:
    def __init__(self, box: Sandbox, user_id: str | None = None) -> None:
        self.box = box
        self.http = box.once(_client)
        self.user_id = user_id
        self.sign_in()

    def sign_in(self) -> None:
        clerk = self.http.post("/sandbox/sign-in", json={"userId": self.user_id}).raise_for_status().json()
        self.user_id, self.clerk_token = clerk["userId"], clerk["clerkToken"]
        self._signed_in_at = self.box.now()
        session = self.bridge("POST", "/v1/session").raise_for_status().json()
        self.token: str = session["token"]
        self.pseudo_id: str = session["pseudoId"]
        self.tier: str = session["tier"]

    def bridge(self, method: str, path: str, body: object = None) -> httpx.Response:
        headers = {"authorization": f"Bearer {self.clerk_token}"}
        return self.http.request(method, f"/bridge{path}", json=body, headers=headers)

    def request(
        self, method: str, path: str, body: object = None, headers: dict[str, str] | None = None, **options: Any
    ) -> httpx.Response:
        """Call the app, first signing in again if the clock has moved on."""
        if self.box.now() - self._signed_in_at > TOKEN_REFRESH:
            self.sign_in()
        headers = {"authorization": f"Bearer {self.token}", **(headers or {})}
        return self.http.request(method, f"/app{path}", json=body, headers=headers, **options)

    def call(self, method: str, path: str, body: object = None, **options: Any) -> Any:
        """The JSON of a request that must succeed."""
        response = self.request(method, path, body, **options)
        if response.is_error:
            raise Refused(f"{method} {path}: {response.status_code} {response.text}")
        return response.json() if response.content else None

    def subscribe(self) -> None:
        self.http.post(self.bridge("POST", "/v1/billing/checkout").raise_for_status().json()["url"]).raise_for_status()

    def new_thread(self, thread_type: str = "standard", **fields: object) -> str:
        return str(self.call("POST", "/v1/threads", {"type": thread_type, **fields})["id"])

    def say(self, thread_id: str, text: str, **fields: object) -> Any:
        return self.call("POST", f"/v1/threads/{thread_id}/messages", {"text": text, **fields})

    def messages(self, thread_id: str) -> list[Any]:
        return self.everything(f"/v1/threads/{thread_id}/messages")

    def everything(self, path: str) -> list[Any]:
        """All the pages of a list."""
        page = self.call("GET", path)
        items = list(page["items"])
        while page["next"]:
            page = self.call("GET", path, params={"cursor": page["next"]})
            items += page["items"]
        return items

    def consent(self, tier: str) -> None:
        version = self.call("GET", "/v1/account/consent")["currentVersion"]
        self.call("PUT", "/v1/account/consent", {"tier": tier, "version": version})
