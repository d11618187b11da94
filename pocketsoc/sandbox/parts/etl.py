from functools import partial
from typing import Any

from functions.etl import handler
from pocketsoc.sandbox.lambdas import Env, Function
from pocketsoc.sandbox.sandbox import Job, Sandbox
from shared.core.runtime import InvocationFailed


def deploy(box: Sandbox) -> None:
    if not box.has_analytics:
        return
    env: Env = {
        **box.store_env,
        # Deployed, this table must have no backups and no stream, or a salt would outlive its deletion.
        "SALT_TABLE": box.app.create_table("salts"),
        "ANALYTICS_DSN": lambda: box.analytics_dsn,
    }
    function = box.add_function("etl", box.app, handler.build, env, timeout=900)
    box.delivery.consumers[box.app.queue("withdrawals")] = function
    box.jobs["etl"] = Job("cron(30 0 * * ? *)", partial(_state_machine, function))


def _state_machine(function: Function) -> dict[str, Any]:
    """What Step Functions does, but one shard at a time and without retries."""
    planned = function.invoke({"step": "plan"})
    run, failure = {"runId": planned["runId"]}, None
    for shard in planned["shards"]:
        try:
            _until_done(function, {"step": "work", **run, "shard": shard})
        except InvocationFailed as error:
            failure = error
    report = _until_done(function, {"step": "finish", **run, "failed": failure is not None})
    if failure:
        raise failure
    return {name: value for name, value in report.items() if name not in ("more", "failed")}


def _until_done(function: Function, step: dict[str, Any]) -> dict[str, Any]:
    while (result := function.invoke(step))["more"]:
        pass
    return dict(result)
