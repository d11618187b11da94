from functions.pii_gateway import handler
from pocketsoc.sandbox.sandbox import Sandbox


def deploy(box: Sandbox) -> None:
    env = {
        **box.store_env,
        **box.access_env,
        **box.claude_env,
        "FILES_BUCKET": box.app.bucket("files"),
        "WITHDRAWALS_QUEUE": box.withdrawals_queue,
        "SWEEPS_QUEUE": box.app.queue("sweeps"),
    }
    box.app_api.add(handler.ROUTES, box.add_function("gateway", box.app, handler.build, env))
