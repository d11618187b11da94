"""The only function that the app account may invoke. It takes a `Command` and nothing else, least of all a request."""

from functools import partial
from typing import Any

from functions.bridge.deletion import forget, hold, release
from functions.bridge.wiring import Core, wire_core
from shared.aws.dynamo import retry_conflicts
from shared.core.deadline import Deadline
from shared.core.runtime import EntryPoint, Event, Handler, Runtime
from shared.services.bridge_contract import Command, Outcome, Status, Verb

ACTIONS = {Verb.HOLD: hold, Verb.RELEASE: release, Verb.FORGET: forget}


def build(runtime: Runtime) -> Handler:
    core = wire_core(runtime)

    def handle(event: Event, deadline: Deadline) -> dict[str, Any]:
        status = retry_conflicts(partial(_carry_out, core, Command.model_validate(event), deadline))
        return Outcome(status=status).model_dump(mode="json")

    return handle


def _carry_out(core: Core, command: Command, deadline: Deadline) -> Status:
    slot = core.mapping.slot(command.pseudo_id)
    return ACTIONS[command.action](core, slot, deadline) if slot else Status.UNKNOWN


handler = EntryPoint(build)
