"""The Bridge's HTTP routes and its scheduled job. The app account cannot invoke this function; see control.py."""

from functions.bridge import api, retry_job
from functions.bridge.wiring import wire
from shared.aws.trigger_router import HTTP, dispatch
from shared.core.runtime import EntryPoint, Handler, Runtime
from shared.http.routes import http_handler, routes_in

ROUTES = routes_in(api)


def build(runtime: Runtime) -> Handler:
    deps = wire(runtime)
    return dispatch(
        {
            HTTP: http_handler(deps, ROUTES),
            retry_job.NAME: lambda _, deadline: retry_job.retry_owed_steps(deps.core, deadline),
        }
    )


handler = EntryPoint(build)
