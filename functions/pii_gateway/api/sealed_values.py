import re
from typing import Annotated

from pydantic import Field, StringConstraints

from functions.pii_gateway.sealed_values import opened_text, seal_texts, withdraw_record
from functions.pii_gateway.wiring import GatewayCall
from shared.access.authorization import signed_in
from shared.core import limits
from shared.core.errors import NotFound
from shared.core.models import MaybeBlankText, Model
from shared.http.routes import Routes

UUID_PATTERN = r"^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$"

routes = Routes(signed_in)


class ValuePlace(Model):
    record_id: Annotated[str, StringConstraints(pattern=UUID_PATTERN)] = Field(description="A UUID, in lower case")
    field: Annotated[str, StringConstraints(pattern=r"^[A-Za-z][A-Za-z0-9_]{0,63}$")]


class ValueToSeal(ValuePlace):
    text: MaybeBlankText
    keep_words: bool | None = Field(None, description="By default, that of the request")


class ValueToOpen(ValuePlace):
    sealed: str


class SealedValue(ValueToOpen):
    text: str = Field(description="What opening it gives: the text as it was sent, or else abstracted")
    model_text: str = Field(description="The scanned copy")


class OpenedValue(ValuePlace):
    text: str | None = Field(description="Null if it is damaged, or was sealed for another person, record or field")


class ValuesToSeal(Model):
    items: list[ValueToSeal] = Field(max_length=limits.VALUES_PER_REQUEST)
    keep_words: bool = Field(False, description="Seal the details too, so that a value opens exactly as it was sent")


class SealedValues(Model):
    items: list[SealedValue]


class ValuesToOpen(Model):
    items: list[ValueToOpen] = Field(max_length=limits.VALUES_PER_REQUEST)


class OpenedValues(Model):
    items: list[OpenedValue]


@routes("POST /v1/seal")
def seal_values(call: GatewayCall, body: ValuesToSeal) -> SealedValues:
    """Scan each text, and seal it under the person's key for the app to store."""
    places = [(item.record_id, item.field) for item in body.items]
    keep_words = [body.keep_words if item.keep_words is None else item.keep_words for item in body.items]
    results = seal_texts(call, places, [item.text for item in body.items], keep_words)
    return SealedValues(
        items=[
            SealedValue(record_id=record_id, field=field, **vars(result))
            for (record_id, field), result in zip(places, results, strict=True)
        ]
    )


@routes("POST /v1/open")
def open_values(call: GatewayCall, body: ValuesToOpen) -> OpenedValues:
    """The texts of sealed values, in the order sent. One that cannot be opened does not fail the rest."""
    cipher = call.vault.cipher()
    return OpenedValues(
        items=[
            OpenedValue(record_id=item.record_id, field=item.field, text=opened_text(cipher, **dict(item)))
            for item in body.items
        ]
    )


@routes("DELETE /v1/sealed/{recordId}")
def withdraw_sealed_record(call: GatewayCall, record_id: str) -> None:
    """Take a record's values back from analytics. Call it when the app deletes that record."""
    if not re.fullmatch(UUID_PATTERN, record_id):
        raise NotFound
    withdraw_record(call, record_id)
