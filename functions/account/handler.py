"""A person's controls over their account."""

from functions.account import api, holds, key_work
from functions.account.bridge_events import tier_changed, user_deleted
from functions.account.wiring import wire
from shared.aws.trigger_router import HTTP, dispatch
from shared.core.runtime import EntryPoint, Handler, Runtime
from shared.http.routes import http_handler, routes_in
from shared.services.bridge_contract import TIER_CHANGED, USER_DELETED, TierChanged, UserDeleted

ROUTES = routes_in(api)


def build(runtime: Runtime) -> Handler:
    deps = wire(runtime)
    return dispatch(
        {
            HTTP: http_handler(deps, ROUTES),
            TIER_CHANGED: lambda event, _: tier_changed(deps, TierChanged.model_validate(event["detail"])),
            USER_DELETED: lambda event, _: user_deleted(deps, UserDeleted.model_validate(event["detail"])),
            holds.NAME: lambda _, deadline: holds.confirm_holds(deps, deadline),
            key_work.NAME: lambda _, deadline: key_work.do_key_work(deps, deadline),
        }
    )


handler = EntryPoint(build)
