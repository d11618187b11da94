"""The sandbox's route for scripting what Claude's stand-in says."""

from collections import deque
from typing import Annotated

from pydantic import Field

from pocketsoc.sandbox.loopback import json_response
from pocketsoc.sandbox.sandbox import Sandbox
from shared.core.models import Model
from shared.http.request import Request
from shared.http.response import Response


class Script(Model):
    replies: list[Annotated[str, Field(min_length=1)]] = Field(max_length=1_000, repr=False)


def deploy(box: Sandbox) -> None:
    def script(request: Request) -> Response:
        box.claude.next_replies = deque(request.parse_body(Script).replies)
        return json_response({"waiting": len(box.claude.next_replies)})

    box.claude.now = box.now
    box.door.controls["POST /sandbox/model"] = script
