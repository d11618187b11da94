"""The base of every request, response and stored record, and the field types that they share."""

from typing import Annotated, Any, Generic, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints
from pydantic.alias_generators import to_camel

from shared.core import limits
from shared.core.errors import OverLimit

T = TypeVar("T")


class Model(BaseModel):
    model_config = ConfigDict(
        alias_generator=to_camel,
        validate_by_name=True,
        serialize_by_alias=True,
        extra="forbid",
        frozen=True,
        hide_input_in_errors=True,
        defer_build=True,
    )


def within_text_limit(text: str) -> str:
    if len(text) > limits.TEXT_CHARACTERS:
        raise OverLimit("text_too_long", limits.TEXT_CHARACTERS, "characters in one text")
    return text


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("it is blank")
    return text


NotBlank = AfterValidator(_not_blank)
MaybeBlankText = Annotated[
    str, AfterValidator(within_text_limit), Field(json_schema_extra={"maxLength": limits.TEXT_CHARACTERS})
]
Text = Annotated[MaybeBlankText, NotBlank]

CODE_PATTERN = r"^[A-Za-z0-9_.:#/@+=-]{0,255}$"
Code = Annotated[str, StringConstraints(pattern=CODE_PATTERN)]
"""An id, hash, model name or the like: a string that is not prose."""

ID_PATTERN = r"^[A-Za-z0-9_-]{1,128}$"
Id = Annotated[str, StringConstraints(pattern=ID_PATTERN)]
"""An id as a caller sends it. It cannot hold the `#` that joins the parts of a key."""


class View(Model):
    """What a route shows of a stored record."""

    @classmethod
    def of(cls, record: BaseModel) -> Self:
        return cls.model_validate(record, from_attributes=True)

    @classmethod
    def page_of(cls, page: "Page[Any]") -> "Page[Self]":
        return Page(items=[cls.of(record) for record in page.items], next=page.next)


class Paging(Model):
    limit: int = Field(limits.PAGE_ITEMS, ge=1, le=limits.PAGE_ITEMS)
    cursor: Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_.-]{1,255}$")] | None = Field(
        None, description="The `next` of the page before"
    )


class Page(Model, Generic[T]):
    items: list[T]
    next: str | None = None
