from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from functions.pii_gateway.scrubbing import MAP_LIFETIME, rehydrate_text, scrub_texts
from functions.pii_gateway.wiring import GatewayCall
from shared.access.authorization import signed_in
from shared.core import limits
from shared.core.errors import Problem
from shared.core.models import MaybeBlankText, Model
from shared.http.routes import Routes
from shared.pii.spans import EntityType
from shared.scrub import KnownEntity, Policy

routes = Routes(signed_in)
Name = Annotated[str, StringConstraints(max_length=limits.ABSTRACTION_CHARACTERS)]


class Known(Model):
    value: Name
    type: EntityType = EntityType.PERSON
    aliases: list[Name] = Field([], max_length=limits.PAGE_ITEMS)


class ToScrub(Model):
    texts: list[MaybeBlankText] = Field(max_length=limits.TEXTS_PER_REQUEST)
    map: str | None = Field(None, description="An earlier turn's, so that each entity keeps its token")
    known: list[Known] = Field([], max_length=limits.TEXTS_PER_REQUEST, description="Hidden even if not detected")
    bucket: list[Literal["AMOUNT", "DATE"]] = Field([], description='Blurred for good, as "about $5M" or "Q1"')
    stand_ins: Literal["tokens", "names"] = Field("tokens", description="Other names can replace tokens")


class Scrubbed(Model):
    texts: list[str]
    map: str
    expires_in: int
    counts: dict[str, int]
    pre_screened: bool


class ToRehydrate(Model):
    text: str
    map: str
    in_json: bool = Field(False, description="The text is JSON source, so values are escaped to keep it valid")


class Rehydrated(Model):
    text: str


@routes("POST /v1/scrub")
def scrub(call: GatewayCall, body: ToScrub) -> Scrubbed:
    """Swap identifiers for tokens and drop never-send values. Nothing is stored."""
    try:
        known = [KnownEntity(each.value, each.type, each.aliases) for each in body.known]
    except ValueError:
        raise Problem(422, "invalid_request", "known: a value or alias is blank") from None
    done = scrub_texts(call, body.texts, body.map, known, Policy(bucket=body.bucket, stand_ins=body.stand_ins))
    return Scrubbed(**vars(done), expires_in=int(MAP_LIFETIME.total_seconds()))


@routes("POST /v1/rehydrate")
def rehydrate(call: GatewayCall, body: ToRehydrate) -> Rehydrated:
    """Put the real values back. A token that is not in the map stays as it is."""
    return Rehydrated(text=rehydrate_text(call.vault, body.text, body.map, in_json=body.in_json))
