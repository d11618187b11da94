"""The synthesised state machine, run by moto's interpreter against the real ETL handler."""

import json
import re
import time

import pytest
from moto.core.config import default_user_config
from moto.stepfunctions.parser.asl.component.state.exec.state_task import lambda_eval_utils

from shared.core.runtime import InvocationFailed
from shared.store.due import SHARDS
from tests.support import logged

pytestmark = pytest.mark.slow


@pytest.fixture
def run_machine(box, deployment, monkeypatch, request):
    monkeypatch.setitem(default_user_config["stepfunctions"], "execute_state_machine", True)
    monkeypatch.setattr(lambda_eval_utils, "boto_client_for", lambda **_: box.app.client("lambda"))
    definition = deployment.one("StepFunctions::StateMachine", "etl").properties["DefinitionString"]
    definition = definition.replace(deployment.one("Lambda::Function", "etl").arn, box.functions["etl"].arn)
    definition = re.sub(r'"IntervalSeconds":\d+', '"IntervalSeconds":1,"BackoffRate":1', definition)
    client = box.app.client("stepfunctions")
    role = f"arn:aws:iam::{box.app.id}:role/etl-machine"
    machine = client.create_state_machine(name=request.node.name[:80], definition=definition, roleArn=role)[
        "stateMachineArn"
    ]

    def run():
        event = json.dumps(box.delivery.event("aws.events", "Scheduled Event", {}))
        execution = client.start_execution(name="run", stateMachineArn=machine, input=event)["executionArn"]
        for _ in range(1_200):
            if (seen := client.describe_execution(executionArn=execution))["status"] != "RUNNING":
                return seen
            time.sleep(0.1)
        raise TimeoutError

    return run


@pytest.fixture
def steps(box, monkeypatch):
    """Every event that the handler gets. `steps.after` may change its answer, or raise."""

    class Steps(list):
        after = staticmethod(lambda event, answer: answer)

    seen, invoke = Steps(), box.functions["etl"].invoke

    def watched(event):
        seen.append(event)
        return seen.after(event, invoke(event))

    monkeypatch.setattr(box.functions["etl"], "invoke", watched)
    return seen


def test_a_run_loads_every_shard_and_repeats_a_step_that_has_more(person, run_machine, steps):
    person.say(person.new_thread(), "It was a quiet day.", onPii="abstract")

    def more_the_first_time(event, answer):
        wanted = event["step"] == "finish" or event.get("shard") == 3
        return answer | {"more": True} if wanted and steps.count(event) == 1 else answer

    steps.after = more_the_first_time
    ended = run_machine()
    assert ended["status"] == "SUCCEEDED"
    report = json.loads(ended["output"])
    assert (report["threads"], report["messages"], report["failed"]) == (1, 2, False)
    assert sorted(event["shard"] for event in steps if event["step"] == "work") == sorted([*range(SHARDS), 3])
    assert [event["step"] for event in steps if event["step"] != "work"] == ["plan", "finish", "finish"]
    assert person.pseudo_id not in json.dumps([*steps, report])


def test_a_failing_shard_is_retried_stops_no_other_and_fails_the_run_after_it_finishes(box, run_machine, steps):
    def fail(event, answer):
        if event.get("shard") == 0:
            raise InvocationFailed("OperationalError")
        return answer

    steps.after = fail
    assert run_machine()["status"] == "FAILED"
    assert sorted(event["shard"] for event in steps if event["step"] == "work") == [0, 0, *range(SHARDS)]
    assert (steps[-1]["step"], steps[-1]["failed"]) == ("finish", True)
    assert logged(box, "etl_failed")
