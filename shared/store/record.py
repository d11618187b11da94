"""How a record becomes an item of the reflection table and back.

An item is `pk` (the pseudoId), `sk` (kind and ids, joined by `#`), `format`, `rev`, the record's plain fields, and
`sealed`: each field that holds prose or is declared `Sealed`, as JSON under the owner's key. Any item can be opened
without knowing its kind.
"""

import json
import secrets
from collections.abc import Callable
from datetime import UTC, datetime
from functools import cache
from typing import Annotated, Any, ClassVar, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field

from shared.aws.dynamo import Item
from shared.core import limits
from shared.core.errors import OverLimit
from shared.core.models import CODE_PATTERN, Code, Model
from shared.sealing.cipher import CannotOpen, Cipher
from shared.store.original import Original
from shared.store.padding import pad, padded_fields
from shared.store.sanitized import FROM_STORE, Sanitized

TTL_ATTRIBUTE = "ttl"


class Part(Model):
    """A value inside a record."""

    model_config = ConfigDict(revalidate_instances="always")


class Record(Part):
    """A field is sealed if it can hold `Sanitized` text or an `Original`, or is declared `Sealed`.

    Any other string must be a `Code`, an enum or a literal.
    """

    KIND: ClassVar[str]
    FORMAT: ClassVar[int] = 1

    rev: Code | None = Field(None, exclude=True)
    """Changes on every write; None until the record is stored."""
    expires_at: datetime | None = None

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        sealed_fields(cls)
        padded_fields(cls)

    def ids(self) -> tuple[str, ...]:
        """What tells this record from the owner's others of its kind."""
        return ()

    def index_attributes(self, owner: str) -> Item:
        return {}

    @classmethod
    def key(cls, *ids: str) -> str:
        return "#".join((cls.KIND, *ids))

    @property
    def sort_key(self) -> str:
        return self.key(*self.ids())

    def but(self, **changes: object) -> Self:
        return self.model_validate({**dict(self), **changes})

    def to_item(self, owner: str, cipher: Callable[[], Cipher]) -> Item:
        fields = self.but().model_dump(mode="json", exclude_none=True)  # Revalidated: `model_copy` checks nothing.

        def seal(name: str, width: int = 1) -> bytes:
            value = json.dumps(fields.pop(name, None), ensure_ascii=False).encode()
            return cipher().seal(pad(value, width), record=self.sort_key, field=name)

        widths = padded_fields(type(self))
        sealed = {name: seal(name) for name in sealed_fields(type(self)) & fields.keys() - widths.keys()}
        sealed |= {name: seal(name, width) for name, width in widths.items()}
        if sum(map(len, sealed.values())) > limits.RECORD_BYTES:  # Past 4 MB DynamoDB's refusal is another one.
            raise OverLimit("record_too_large", limits.RECORD_BYTES, "bytes in one stored record")
        return {
            **fields,
            **({"sealed": sealed} if sealed else {}),
            **({TTL_ATTRIBUTE: int(self.expires_at.timestamp())} if self.expires_at else {}),
            **self.index_attributes(owner),
            "pk": owner,
            "sk": self.sort_key,
            "format": self.FORMAT,
            "rev": secrets.token_hex(8),
        }

    @classmethod
    def from_item(cls, item: Item, cipher: Callable[[], Cipher]) -> Self:
        if item["format"] > cls.FORMAT:
            raise ValueError(f"a {cls.KIND} record was written by a later release")
        return cls.model_validate(open_item(item, cipher), context=FROM_STORE, extra="ignore")

    @classmethod
    def from_clear_fields(cls, item: Item) -> Self:
        """Opens nothing: a sealed field reads as its default, or else as empty text. Never store the result."""
        required = {field.alias or name for name, field in cls.model_fields.items() if field.is_required()}
        empty = dict.fromkeys(required.intersection(item.get("sealed", ())), "")
        return cls.from_item(item | empty | {"sealed": {}}, no_cipher)


def no_cipher() -> Cipher:
    """For records that have no sealed field."""
    raise CannotOpen


def open_item(item: Item, cipher: Callable[[], Cipher]) -> Item:
    """The item with its sealed fields in clear."""
    opened = {
        name: json.loads(cipher().open(value, record=item["sk"], field=name))
        for name, value in item.get("sealed", {}).items()
    }
    return {name: value for name, value in item.items() if name != "sealed"} | opened


def has_expired(item: Item, now: datetime) -> bool:
    """DynamoDB keeps serving an item for days after its time to live."""
    return TTL_ATTRIBUTE in item and datetime.fromtimestamp(item[TTL_ATTRIBUTE], UTC) <= now


@cache
def sealed_fields(model: type[BaseModel]) -> frozenset[str]:
    return frozenset(
        field.alias or name
        for name, field in model.model_fields.items()
        if _holds_prose(field.rebuild_annotation(), f"{model.__name__}.{name}")
    )


def _holds_prose(annotation: Any, field: str) -> bool:
    arguments = get_args(annotation)
    if get_origin(annotation) is Annotated:
        is_code = any(getattr(note, "pattern", None) == CODE_PATTERN for note in arguments[1:])
        return not is_code and _holds_prose(arguments[0], field)
    if annotation in (str, Any, object, dict, list):
        raise TypeError(f"{field} could hold unscanned text: make it Sanitized or a Code")
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return bool(sealed_fields(annotation))
    found = [_holds_prose(argument, field) for argument in arguments]
    return annotation in (Sanitized, Original) or any(found)
