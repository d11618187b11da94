from functions.account import handler, holds, key_work
from pocketsoc.sandbox.lambdas import function_arn
from pocketsoc.sandbox.parts.deletion import receipt_key
from pocketsoc.sandbox.sandbox import Sandbox
from shared.services.bridge_contract import TIER_CHANGED, USER_DELETED


def deploy(box: Sandbox) -> None:
    env = {
        **box.store_env,
        **box.access_env,
        "BRIDGE_CONTROL_FUNCTION": function_arn(box.identity, "bridge-control"),
        "FILES_BUCKET": box.app.bucket("files"),
        "RECEIPT_KEYS": box.once(receipt_key),
        "WITHDRAWALS_QUEUE": box.withdrawals_queue,
        "SWEEPS_QUEUE": box.app.queue("sweeps"),
    }
    function = box.add_function("account", box.app, handler.build, env)
    box.app_api.add(handler.ROUTES, function)
    box.add_job(holds.NAME, "rate(5 minutes)", function)
    box.add_job(key_work.NAME, "rate(5 minutes)", function)
    for detail_type in (TIER_CHANGED, USER_DELETED):
        box.delivery.subscribers[detail_type].append(function)
