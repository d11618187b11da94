from dataclasses import dataclass

from shared.aws.queues import Queue
from shared.core.runtime import Runtime
from shared.core.settings import Settings
from shared.screening.screener import Screener
from shared.services.claude import Claude
from shared.store.store import Store


class SummariesSettings(Settings):
    summaries_queue: str


@dataclass(frozen=True)
class Deps:
    store: Store
    claude: Claude | None
    screener: Screener
    summaries: Queue


def wire(runtime: Runtime) -> Deps:
    settings, claude = SummariesSettings.from_env(runtime.env), Claude.if_configured(runtime)
    return Deps(Store(runtime), claude, Screener(runtime, claude), Queue(runtime, settings.summaries_queue))
