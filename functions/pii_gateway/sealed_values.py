"""Sanitises and seals text for an app that stores it elsewhere."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from functions.pii_gateway.threads import for_analytics
from functions.pii_gateway.wiring import GatewayCall
from shared.core import limits
from shared.core.errors import OverLimit
from shared.core.log import log
from shared.screening.sanitize import Choices, Rewrite
from shared.sealing.cipher import CannotOpen, Cipher
from shared.store.due import Due, Work
from shared.store.pii_log import Surface
from shared.store.sealed_values import SealedField, Value, open_value, seal_value, sealed_field
from shared.store.vault import Change, Overwrite

CHANGES_A_TRANSACTION = 99


@dataclass(frozen=True, repr=False)
class Sealed:
    text: str
    sealed: str


def seal_texts(call: GatewayCall, places: Sequence[tuple[str, str]], texts: Sequence[str]) -> list[Sealed]:
    """A place is a record id and a field."""
    vault, now = call.vault, call.vault.now()
    screened = call.deps.screener.screen(texts, call.request.deadline, vault=vault)
    choices = Choices.remembered(vault, screened)
    results, together = [], Rewrite([], Counter())
    for place, each in zip(places, screened, strict=True):
        rewrite = choices.rewrite([each])
        together.outcomes.update(rewrite.outcomes)
        value = Value(
            text=rewrite.texts[0],
            sealed_at=now,
            consent_tier=vault.consent_tier,
            pre_screened=each.pre_screened,
            entity_types=rewrite.entity_types,
        )
        results.append(Sealed(value.text, seal_value(vault.cipher(), *place, value)))
    if sum(len(each.sealed) for each in results) > limits.SEALED_CHARACTERS:
        raise OverLimit("result_too_large", limits.SEALED_CHARACTERS, "characters of sealed values in one request")
    changes: list[Change] = [for_analytics(sealed_field(*place), now) for place in set(places)]
    changes += together.log(vault, Surface.SEAL)
    for start in range(0, len(changes), CHANGES_A_TRANSACTION):
        vault.write(*changes[start : start + CHANGES_A_TRANSACTION])
    log("sealed", values=len(results))
    return results


def opened_text(cipher: Cipher, record_id: str, field: str, sealed: str) -> str | None:
    try:
        return open_value(cipher, record_id, field, sealed).text
    except CannotOpen:
        return None


def withdraw_record(call: GatewayCall, record_id: str) -> None:
    """The markers go first, so a batch that is under way either notices or commits before the withdrawal."""
    vault, fields = call.vault, SealedField.key(record_id, "")
    for prefix in (Due.key(Work.ANALYTICS, fields), fields):
        vault.table.delete_many(vault.owner, (item["sk"] for item in vault.table.query(vault.owner, prefix)))
    # In analytics a record's id stands where a thread's would.
    vault.write(Overwrite(Due(work=Work.WITHDRAWAL, subject=f"thread#{record_id}", at=vault.now())))
    call.deps.withdrawals.nudge(vault.owner)
