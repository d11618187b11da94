from dataclasses import dataclass

from shared.aws.queues import Queue
from shared.core.runtime import Runtime
from shared.core.settings import Settings
from shared.store.files import Files
from shared.store.store import Store


class SweepsSettings(Settings):
    sweeps_queue: str


@dataclass(frozen=True)
class Deps:
    store: Store
    files: Files
    sweeps: Queue


def wire(runtime: Runtime) -> Deps:
    return Deps(Store(runtime), Files(runtime), Queue(runtime, SweepsSettings.from_env(runtime.env).sweeps_queue))
