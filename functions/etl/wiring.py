from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from functions.etl.salts import Salts
from shared.analytics.database import Database
from shared.aws.dynamo import Table
from shared.core.runtime import Runtime
from shared.core.settings import Settings
from shared.services.convex import Convex
from shared.store.store import Store

if TYPE_CHECKING:
    from functions.etl.scrubber import Scrubber


class EtlSettings(Settings):
    salt_table: str


@dataclass(frozen=True)
class Deps:
    store: Store
    salts: Salts
    database: Database
    scrubber: Callable[[], "Scrubber"]
    """It takes seconds to load, and only a batch with text needs it."""
    convex: Convex | None


def wire(runtime: Runtime) -> Deps:
    @cache
    def scrubber() -> "Scrubber":
        from functions.etl.scrubber import Scrubber
        from shared.pii.detector import Detector

        return Scrubber(Detector.from_env(runtime.env))

    salts = Salts(Table(runtime, EtlSettings.from_env(runtime.env).salt_table))
    return Deps(Store(runtime), salts, Database(runtime), scrubber, Convex.if_configured(runtime))
