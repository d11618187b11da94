"""The sandbox's own routes for the clock, the jobs and the x-ray."""

from pydantic import Field

from pocketsoc.sandbox.loopback import json_response
from pocketsoc.sandbox.sandbox import Sandbox
from pocketsoc.sandbox.xray import xray
from shared.core.errors import Problem
from shared.core.models import Model
from shared.core.runtime import InvocationFailed
from shared.http.request import Request
from shared.http.response import Response


class Advance(Model):
    advance_days: float = Field(ge=0, le=3_660)


def deploy(box: Sandbox) -> None:
    def move_clock(request: Request) -> Response:
        box.advance(days=request.parse_body(Advance).advance_days)
        return json_response({"now": box.now().isoformat()})

    def run_job(request: Request) -> Response:
        if (name := request.path["name"]) not in box.jobs:
            raise Problem(404, "no_such_job", f"The jobs are: {', '.join(sorted(box.jobs))}.")
        try:
            return json_response(box.run_job(name))
        except InvocationFailed as error:
            raise Problem(500, "job_failed", f"The job failed with {error}; the x-ray has its log.") from None

    box.door.controls |= {
        "POST /sandbox/clock": move_clock,
        "POST /sandbox/jobs/{name}": run_job,
        "GET /sandbox/xray": lambda _: json_response(xray(box)),
    }
