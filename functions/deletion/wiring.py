from dataclasses import dataclass

from shared.aws.queues import Queue
from shared.core.runtime import Runtime
from shared.core.settings import Settings
from shared.erasure.receipt_signing_keys import ReceiptKeys
from shared.services.bridge_client import BridgeClient
from shared.services.convex import Convex
from shared.store.files import Files
from shared.store.store import Store


class AnalyticsSwitch(Settings):
    analytics_enabled: bool = True


class DeletionSettings(AnalyticsSwitch):
    erasures_queue: str
    withdrawals_queue: str


@dataclass(frozen=True)
class Deps:
    store: Store
    files: Files
    bridge: BridgeClient
    receipt_keys: ReceiptKeys
    erasures: Queue
    withdrawals: Queue
    convex: Convex | None
    analytics_enabled: bool


def wire(runtime: Runtime) -> Deps:
    settings = DeletionSettings.from_env(runtime.env)
    return Deps(
        store=Store(runtime),
        files=Files(runtime),
        bridge=BridgeClient(runtime),
        receipt_keys=ReceiptKeys(runtime),
        erasures=Queue(runtime, settings.erasures_queue),
        withdrawals=Queue(runtime, settings.withdrawals_queue),
        convex=Convex.if_configured(runtime),
        analytics_enabled=settings.analytics_enabled,
    )
