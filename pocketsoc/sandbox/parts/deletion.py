from dataclasses import replace
from functools import partial
from typing import Any

from functions.deletion import handler, pending
from pocketsoc.sandbox.lambdas import function_arn
from pocketsoc.sandbox.sandbox import Job, Sandbox
from shared.aws.dynamo import Table
from shared.core.runtime import Runtime
from shared.erasure.monthly_counts import erasures_by_month


def deploy(box: Sandbox) -> None:
    env = {
        **box.store_env,
        "BRIDGE_CONTROL_FUNCTION": function_arn(box.identity, "bridge-control"),
        "FILES_BUCKET": box.app.bucket("files"),
        "RECEIPT_KEYS": box.once(receipt_key),
        "ERASURES_QUEUE": box.app.queue("erasures"),
        "WITHDRAWALS_QUEUE": box.withdrawals_queue,
    }
    function = box.add_function("deletion", box.app, handler.build, env, timeout=900)
    box.add_job(pending.NAME, "cron(0 3 * * ? *)", function)
    job = box.jobs[pending.NAME]
    box.jobs[pending.NAME] = replace(job, run=partial(_run_and_count, box, job))
    box.delivery.consumers[box.app.queue("erasures")] = function


def receipt_key(box: Sandbox) -> str:
    """The deletion function signs with it; the account function only reads its public half."""
    return box.app.create_key("ECC_NIST_P256")


def _run_and_count(box: Sandbox, job: Job) -> dict[str, Any]:
    """Deployed, the job reports before its workers have run. Here it can wait, and count the receipts."""
    table, year = box.once(_reflections), box.now().year
    before = sum(erasures_by_month(table, year).values())
    report = job.run()
    box.delivery.settle()
    return {"erased": sum(erasures_by_month(table, year).values()) - before, **report}


def _reflections(box: Sandbox) -> Table:
    return Table(Runtime({}, box.app.session(), box.now), str(box.store_env["REFLECTION_TABLE"]))
