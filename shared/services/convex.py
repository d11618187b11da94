"""The app account's line to the HTTP actions in integrations/convex/."""

import base64
import json
import math
import re
import struct
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, Self, TypeVar

import urllib3
from pydantic import AfterValidator, ConfigDict, Field, StringConstraints, ValidationError

from shared.core.deadline import Deadline
from shared.core.errors import Unavailable
from shared.core.log import log, log_failure
from shared.core.models import Model
from shared.core.runtime import Runtime
from shared.core.settings import Settings

SECONDS_FOR_A_CALL = 10
SITE_URL = re.compile(r"(https://[\w.-]+|http://(127\.0\.0\.1|localhost))(:\d+)?(/[\w/-]*)?")


def _site_url(url: str) -> str:
    url = url.strip().rstrip("/")
    if not SITE_URL.fullmatch(url) or url.endswith(".convex.cloud"):
        raise ValueError("it must be the https:// URL of the HTTP actions, which ends in .convex.site")
    return url


class ConvexSettings(Settings):
    convex_url: Annotated[str, AfterValidator(_site_url)]
    convex_secret: str


class Answer(Model):
    model_config = ConfigDict(extra="ignore")


class Row(Answer):
    table: Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_]{1,64}$")]
    fields: dict[str, Any] = Field(alias="row", repr=False)

    @property
    def record_id(self) -> str:
        return str(self.fields.get("recordId"))

    @property
    def sealed(self) -> dict[str, object]:
        sealed = self.fields.get("sealed")
        return {name: value for name, value in sealed.items() if value is not None} if isinstance(sealed, dict) else {}


class Rows(Answer):
    items: list[Row]
    next: str | None


class Standing(Answer):
    state: Literal["active", "suspended", "erased"]


class Wiped(Answer):
    removed: int
    """By this batch and all before it."""
    done: bool


def _readable_number(value: dict[str, Any]) -> object:
    """Convex sends a number that JSON lacks as eight bytes in base64. Bytes themselves stay as {"$bytes": base64}."""
    if value.keys() == {"$integer"}:
        return struct.unpack("<q", base64.b64decode(value["$integer"]))[0]
    if value.keys() == {"$float"}:
        (number,) = struct.unpack("<d", base64.b64decode(value["$float"]))
        return number if math.isfinite(number) else json.dumps(number)  # "NaN", "Infinity" or "-Infinity".
    return value


A = TypeVar("A", bound=Answer)


class Convex:
    """Every call can be repeated. Any failure is `Unavailable`, which quotes neither the request nor the answer."""

    def __init__(self, runtime: Runtime) -> None:
        settings = ConvexSettings.from_env(runtime.env)
        self._url = settings.convex_url
        self._secret = runtime.secret(settings.convex_secret)
        self._http = urllib3.PoolManager(retries=False)  # Nor is a redirect followed.

    @classmethod
    def if_configured(cls, runtime: Runtime) -> Self | None:
        return cls(runtime) if runtime.env.get("POCKETSOC_CONVEX_URL") else None

    def pages(
        self, owner: str, deadline: Deadline, *, record_ids: Sequence[str] | None = None, cursor: str | None = None
    ) -> Iterator[Rows]:
        """A person's rows, or those with up to 100 ids, fetched as they are consumed. A page may be empty."""
        while True:
            page = self._ask("fetch", Rows, deadline, pseudoId=owner, recordIds=record_ids, cursor=cursor)
            if any(row.fields.get("pseudoId") != owner for row in page.items):
                raise Unavailable("convex")
            yield page
            if (cursor := page.next) is None:
                return

    def suspend(self, owner: str, deadline: Deadline, *, suspended: bool) -> None:
        state = self._ask("suspend", Standing, deadline, pseudoId=owner, suspended=suspended).state
        if state not in ("erased", "suspended" if suspended else "active"):
            raise Unavailable("convex")

    def wipe_some(self, owner: str, deadline: Deadline) -> Wiped:
        return self._ask("wipe", Wiped, deadline, pseudoId=owner)

    def _ask(self, action: str, shape: type[A], deadline: Deadline, **body: object) -> A:
        # A connection kept through a Lambda's sleep may be dead without our knowing.
        headers = {"authorization": f"Bearer {self._secret().strip()}", "connection": "close"}
        try:
            timeout = urllib3.Timeout(total=deadline.within(SECONDS_FOR_A_CALL).seconds_left)  # Refuses 0.
            url = f"{self._url}/pocketsoc/v1/{action}"
            response = self._http.request("POST", url, json=body, headers=headers, timeout=timeout)
            if response.status == 200:
                return shape.model_validate(json.loads(response.data, object_hook=_readable_number), strict=True)
            log("convex_refused", status=response.status)
        except (urllib3.exceptions.HTTPError, ValidationError, ValueError, TypeError, struct.error) as error:
            log_failure("convex_call_failed", error)
        raise Unavailable("convex")
