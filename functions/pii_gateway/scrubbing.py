"""Scrub and rehydrate for callers who talk to a model themselves. The map travels as a sealed ticket."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

from functions.pii_gateway.wiring import GatewayCall
from shared.core import limits
from shared.core.errors import OverLimit
from shared.core.log import log
from shared.screening.screener import with_recurrences, with_remembered
from shared.scrub import KnownEntity, Policy, ScrubMap, scrub
from shared.scrub.restore import rehydrated_pieces
from shared.sealing.tickets import issue_ticket, redeem_ticket
from shared.store.vault import Vault

MAP_LIFETIME = timedelta(hours=12)


@dataclass(frozen=True, repr=False)
class ScrubResult:
    texts: list[str]
    map: str
    counts: dict[str, int]
    pre_screened: bool


def scrub_texts(
    call: GatewayCall, texts: Sequence[str], earlier_map: str | None, known: Sequence[KnownEntity], policy: Policy
) -> ScrubResult:
    vault = call.vault
    scrub_map = _opened(vault, earlier_map) if earlier_map else ScrubMap()
    local = with_remembered(vault, call.deps.screener.locally(texts))
    # Only Haiku's copy gets the recurrences here: `scrub` numbers its tokens by where each value was first found.
    shown = with_recurrences(local, [*scrub_map.known, *known], scrub_map.mentions())
    screened = call.deps.screener.with_haiku(local, call.request.deadline, may_degrade=True, shown=shown)
    done = scrub(texts, [each.spans for each in screened], scrub_map, known=known, policy=policy)
    sealed = issue_ticket(vault.cipher(), "map", zlib.compress(done.map.to_json().encode()), vault.now() + MAP_LIFETIME)
    if len(sealed) > limits.SCRUB_MAP_CHARACTERS:
        raise OverLimit("map_too_large", limits.SCRUB_MAP_CHARACTERS, "characters in a sealed map")
    log("scrubbed", texts=len(texts), **done.counts)
    return ScrubResult(done.texts, sealed, done.counts, all(each.pre_screened for each in screened))


def rehydrate_text(vault: Vault, text: str, sealed_map: str, *, in_json: bool) -> str:
    pieces, size = [], 0
    for piece in rehydrated_pieces(text, _opened(vault, sealed_map), in_json=in_json):
        if (size := size + len(piece.encode())) > limits.BODY_BYTES:
            raise OverLimit("result_too_large", limits.BODY_BYTES, "bytes in a rehydrated text")
        pieces.append(piece)
    restored = "".join(pieces)
    log("rehydrated", characters=len(restored))
    return restored


def _opened(vault: Vault, sealed_map: str) -> ScrubMap:
    return ScrubMap.from_json(zlib.decompress(redeem_ticket(vault.cipher(), "map", sealed_map, vault.now())))
