from collections.abc import Callable
from dataclasses import dataclass

from functions.pii_gateway.soc import Soc, SocSettings
from shared.access.authorization import Access, Call
from shared.aws.queues import Queue
from shared.core.runtime import Runtime
from shared.core.settings import Settings
from shared.screening.screener import Screener
from shared.services.claude import Claude
from shared.store.files import Files
from shared.store.store import Store
from shared.summaries.writing import Summariser


class GatewaySettings(Settings):
    withdrawals_queue: str
    sweeps_queue: str


@dataclass(frozen=True)
class Deps:
    store: Store
    access: Access
    screener: Screener
    soc: Soc
    files: Files
    withdrawals: Queue
    sweeps: Queue
    summariser: Summariser | None
    on_text: Callable[[str], None] | None = None
    """For a streamed request: gets the reply in pieces as Soc writes it, with the person's own words put back."""


GatewayCall = Call[Deps]


def wire(runtime: Runtime) -> Deps:
    settings, claude = GatewaySettings.from_env(runtime.env), Claude.if_configured(runtime)
    store, screener = Store(runtime), Screener(runtime, claude)
    return Deps(
        store=store,
        access=Access(runtime, store),
        screener=screener,
        soc=Soc(claude, SocSettings.from_env(runtime.env)),
        files=Files(runtime),
        withdrawals=Queue(runtime, settings.withdrawals_queue),
        sweeps=Queue(runtime, settings.sweeps_queue),
        summariser=Summariser(claude, screener) if claude else None,
    )
