"""The one line that protects an Anthropic client."""

import re
from collections.abc import Collection, Iterable
from functools import partial
from typing import Any, TypeVar, cast

from pocketsoc.library.protection.options import engine_for
from shared.scrub import KnownEntity

_INSTALL = "pip install 'anthropic>=2.23,<3'"


def _require_sdk() -> None:
    """Another major version may run its middleware differently, and so send text unscanned."""
    try:
        import anthropic
    except ImportError as error:
        raise ImportError(f"pocketsoc.protect needs the Anthropic SDK: {_INSTALL}") from error
    version = anthropic.__version__
    if not (2, 23) <= tuple(map(int, re.findall(r"\d+", version)[:2])) < (3,):
        raise ImportError(f"pocketsoc.protect does not support anthropic {version}: {_INSTALL}, or use pocketsoc proxy")


_require_sdk()

from pocketsoc.library.protection.middleware import Protection  # noqa: E402

_Client = TypeVar("_Client")


def protect(
    client: _Client,
    *,
    known: Iterable[str | KnownEntity] = (),
    ignore: Iterable[str] = (),
    bucket: Collection[str] = (),
    keep: Collection[str] = (),
    allow_unscanned: Iterable[str] = (),
    trust: Iterable[str] = (),
    stand_ins: str = "tokens",
) -> _Client:
    """A copy of an `anthropic` client, sync or async, that scrubs what it sends and restores what it receives.

    `client` itself is not changed. Protecting a protected client replaces its options.
    """
    _require_sdk()
    sdk: Any = client
    if isinstance(client, type) or not hasattr(client, "with_middleware"):
        raise TypeError("protect takes a client of the anthropic package; for any other, use pocketsoc proxy")
    protection = Protection(engine_for(known, ignore, bucket, keep, allow_unscanned, trust, stand_ins))
    own = [each for each in sdk.middleware if not isinstance(each, Protection)]
    return cast(_Client, _copy(sdk, protection, middleware=own))


def _copy(client: Any, protection: Protection, **options: Any) -> Any:
    """A protected copy whose own copies are protected too, whatever options they are made with."""
    copied = type(client).copy(client, **options)
    # Last in the chain, so that whatever the client's own middleware adds is scanned too.
    missing = [] if any(isinstance(each, Protection) for each in copied.middleware) else [protection]
    # Spans are recorded outside the chain, where the text is real.
    telemetry = copied.open_telemetry
    if missing or telemetry["traces"]["content_mode"] != "metadata_only":
        telemetry["traces"]["content_mode"] = "metadata_only"
        copied = type(client).copy(copied, middleware=[*copied.middleware, *missing], open_telemetry=telemetry)
    copied.copy = copied.with_options = partial(_copy, copied, protection)
    return copied
