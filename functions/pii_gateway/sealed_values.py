"""Sanitises and seals text for an app that stores it elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from functions.pii_gateway.threads import for_analytics
from functions.pii_gateway.wiring import GatewayCall
from shared.aws.dynamo import retry_conflicts
from shared.core import limits
from shared.core.errors import OverLimit
from shared.core.log import log
from shared.screening.crisis_signs import shows_crisis
from shared.screening.sanitize import screen_for_write
from shared.screening.tokenise import hide_silently
from shared.sealing.cipher import CannotOpen, Cipher
from shared.store.account import ConsentTier
from shared.store.due import Due, Work
from shared.store.pii_log import Surface
from shared.store.restoring import restored
from shared.store.sealed_values import SealedField, Value, open_value, seal_value, sealed_field
from shared.store.vault import Overwrite

CHANGES_A_TRANSACTION = 99


@dataclass(frozen=True, repr=False)
class Sealed:
    text: str
    model_text: str
    sealed: str


def seal_texts(
    call: GatewayCall, places: Sequence[tuple[str, str]], texts: Sequence[str], keep_words: Sequence[bool]
) -> list[Sealed]:
    """A place is a record id and a field."""
    vault, now = call.vault, call.vault.now()
    screened = screen_for_write(call.deps.screener, vault, texts, call.request.deadline)

    def seal_all(keeps: bool) -> dict[int, Sealed]:
        indexes = [index for index, each in enumerate(keep_words) if each is keeps]
        rewrite, results = hide_silently(vault, [screened[index] for index in indexes], keep_words=keeps), {}
        for index, text, replaced in zip(indexes, rewrite.texts, rewrite.replaced, strict=True):
            value = Value(
                format=2 if keeps else 1,
                text=text,
                replaced=tuple(replaced) if keeps else (),
                sealed_at=now,
                consent_tier=ConsentTier.A
                if screened[index].crisis or shows_crisis(texts[index])
                else vault.consent_tier,
                pre_screened=screened[index].pre_screened,
                entity_types=tuple(sorted({each.type for each in replaced})),
            )
            results[index] = Sealed(restored(text, replaced), text, seal_value(vault.cipher(), *places[index], value))
        if sum(len(each.sealed) for each in (*sealed.values(), *results.values())) > limits.SEALED_CHARACTERS:
            raise OverLimit("result_too_large", limits.SEALED_CHARACTERS, "characters of sealed values in one request")
        changes = rewrite.to_write(vault, Surface.SEAL)
        changes += [for_analytics(sealed_field(*place), now) for place in {places[index] for index in indexes}]
        for start in range(0, len(changes), CHANGES_A_TRANSACTION):
            vault.write(*changes[start : start + CHANGES_A_TRANSACTION])
        return results

    sealed: dict[int, Sealed] = {}
    for keeps in sorted(set(keep_words)):
        sealed |= retry_conflicts(partial(seal_all, keeps))
    log("sealed", values=len(sealed))
    return [sealed[index] for index in range(len(texts))]


def opened_text(cipher: Cipher, record_id: str, field: str, sealed: str) -> str | None:
    try:
        value = open_value(cipher, record_id, field, sealed)
    except CannotOpen:
        return None
    return restored(value.text, value.replaced)


def withdraw_record(call: GatewayCall, record_id: str) -> None:
    """The markers go first, so a batch that is under way either notices or commits before the withdrawal."""
    vault, fields = call.vault, SealedField.key(record_id, "")
    for prefix in (Due.key(Work.ANALYTICS, fields), fields):
        vault.table.delete_many(vault.owner, (item["sk"] for item in vault.table.query(vault.owner, prefix)))
    # In analytics a record's id stands where a thread's would.
    vault.write(Overwrite(Due(work=Work.WITHDRAWAL, subject=f"thread#{record_id}", at=vault.now())))
    call.deps.withdrawals.nudge(vault.owner)
