"""The app account's only line to the Bridge."""

from botocore.config import Config

from shared.core.errors import Unavailable
from shared.core.runtime import Runtime
from shared.core.settings import Settings
from shared.services.bridge_contract import Command, Outcome, Status, Verb

WAIT_FOR_BRIDGE = Config(read_timeout=20, retries={"mode": "standard", "total_max_attempts": 1})


class BridgeSettings(Settings):
    bridge_control_function: str


class BridgeClient:
    def __init__(self, runtime: Runtime) -> None:
        self._function = BridgeSettings.from_env(runtime.env).bridge_control_function
        self._lambda = runtime.aws.client("lambda", config=WAIT_FOR_BRIDGE)

    def ask(self, verb: Verb, pseudo_id: str) -> Status:
        command = Command(action=verb, pseudo_id=pseudo_id).model_dump_json()
        reply = self._lambda.invoke(FunctionName=self._function, Payload=command)
        if reply.get("FunctionError"):  # A crash inside still comes back as a 200.
            raise Unavailable("bridge")
        return Outcome.model_validate_json(reply["Payload"].read()).status
