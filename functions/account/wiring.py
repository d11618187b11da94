from dataclasses import dataclass

from shared.access.authorization import Access, Call
from shared.aws.queues import Queue
from shared.core.runtime import Runtime
from shared.core.settings import Settings
from shared.erasure.receipt_signing_keys import ReceiptKeys
from shared.services.bridge_client import BridgeClient
from shared.services.convex import Convex
from shared.store.files import Files
from shared.store.receipt_storage import Receipts
from shared.store.store import Store


class AccountSettings(Settings):
    withdrawals_queue: str
    sweeps_queue: str


@dataclass(frozen=True)
class Deps:
    store: Store
    access: Access
    bridge: BridgeClient
    files: Files
    receipts: Receipts
    receipt_keys: ReceiptKeys
    withdrawals: Queue
    sweeps: Queue
    convex: Convex | None


AccountCall = Call[Deps]


def wire(runtime: Runtime) -> Deps:
    settings, store = AccountSettings.from_env(runtime.env), Store(runtime)
    return Deps(
        store=store,
        access=Access(runtime, store),
        bridge=BridgeClient(runtime),
        files=Files(runtime),
        receipts=Receipts(store.table),
        receipt_keys=ReceiptKeys(runtime),
        withdrawals=Queue(runtime, settings.withdrawals_queue),
        sweeps=Queue(runtime, settings.sweeps_queue),
        convex=Convex.if_configured(runtime),
    )
