"""Names a field that a route does not take. The name is the caller's own text, so it is repeated only if harmless."""

import re
from collections.abc import Iterator
from difflib import get_close_matches

from pydantic import BaseModel
from pydantic.alias_generators import to_snake

from shared.core.models import Model

# What callers add by habit from other APIs. A name made of these words and our own says nothing about a person.
_USUAL_WORDS = """
    body category color colour content data date description email extra foo bar label lang language locale max message
    messages metadata mode model mood name note offset options order page prompt query session size sort stream system
    tag tags temperature test time timestamp tokens tone tools unknown user value
"""
_IDENTIFIER = re.compile(r"[a-z][A-Za-z_]{0,39}")


def describe_unknown(name: str) -> str:
    ours = {field.alias or key for model in _subclasses(Model) for key, field in model.model_fields.items()}
    harmless = {word for each in ours for word in to_snake(each).split("_")}.union(_USUAL_WORDS.split())
    is_harmless = _IDENTIFIER.fullmatch(name) and harmless.issuperset(to_snake(name).split("_"))
    described = f"has {f'the field `{name}`, which' if is_harmless else 'a field that'} this route does not take"
    alike = [] if name in ours else get_close_matches(name[:40], ours, n=1, cutoff=0.8)
    return f"{described} (is it meant to be `{alike[0]}`?)" if alike else described


def _subclasses(model: type[BaseModel]) -> Iterator[type[BaseModel]]:
    for child in model.__subclasses__():
        yield child
        yield from _subclasses(child)
