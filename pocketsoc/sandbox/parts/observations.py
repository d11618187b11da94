from functions.observations import handler
from pocketsoc.sandbox.sandbox import Sandbox


def deploy(box: Sandbox) -> None:
    if not box.has_analytics:
        return
    env = {**box.store_env, **box.claude_env}
    function = box.add_function("observations", box.app, handler.build, env, timeout=840)
    box.add_job("observations", "rate(15 minutes)", function)
