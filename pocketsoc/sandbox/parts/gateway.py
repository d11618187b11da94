from functions.pii_gateway import handler
from pocketsoc.sandbox.lambdas import Env
from pocketsoc.sandbox.sandbox import Sandbox


def environment(box: Sandbox) -> Env:
    return {
        **box.store_env,
        **box.access_env,
        **box.claude_env,
        "FILES_BUCKET": box.app.bucket("files"),
        "WITHDRAWALS_QUEUE": box.withdrawals_queue,
        "SWEEPS_QUEUE": box.app.queue("sweeps"),
    }


def deploy(box: Sandbox) -> None:
    box.app_api.add(handler.ROUTES, box.add_function("gateway", box.app, handler.build, environment(box)))
