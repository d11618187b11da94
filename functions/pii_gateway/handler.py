"""Everything that takes a person's text."""

from functions.pii_gateway import api
from functions.pii_gateway.budget import BudgetSettings, metered
from functions.pii_gateway.wiring import wire
from shared.core.runtime import EntryPoint, Handler, Runtime
from shared.http.routes import http_handler, routes_in

ROUTES = routes_in(api)


def build(runtime: Runtime) -> Handler:
    budgets = BudgetSettings.from_env(runtime.env)
    return http_handler(wire(runtime), [metered(route, budgets) for route in ROUTES])


handler = EntryPoint(build)
