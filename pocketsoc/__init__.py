"""PocketSoc Privacy. The names in `__all__` are the public Python API; every submodule is private."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pocketsoc.library.client.client import Client
    from pocketsoc.library.client.errors import ApiError
    from pocketsoc.library.protection.client import protect
    from pocketsoc.library.protection.text import (
        EntityType,
        KnownEntity,
        Scrubbed,
        ScrubMap,
        Span,
        rehydrate,
        scan,
        scrub,
    )
    from shared.scrub.engine.errors import ProtectionError
else:

    def __getattr__(name: str) -> object:
        """Import on first use: the detector and the Anthropic SDK take seconds to load."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        if name == "Client":
            from pocketsoc.library.client import client as home
        elif name == "ApiError":
            from pocketsoc.library.client import errors as home
        elif name == "protect":
            from pocketsoc.library.protection import client as home
        elif name == "ProtectionError":
            from shared.scrub.engine import errors as home
        else:
            from pocketsoc.library.protection import text as home
        return getattr(home, name)

    def __dir__() -> list[str]:
        return list(__all__)


__all__ = [
    "ApiError",
    "Client",
    "EntityType",
    "KnownEntity",
    "ProtectionError",
    "ScrubMap",
    "Scrubbed",
    "Span",
    "protect",
    "rehydrate",
    "scan",
    "scrub",
]
