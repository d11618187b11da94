"""The public surface as lines of text, one for each thing that a user's program can depend on.

A line that ends in REQUIRED names something that the caller must supply.
"""

import argparse
import inspect
import json
import re
from enum import Enum
from pathlib import Path
from typing import get_args

from pydantic import BaseModel

import pocketsoc
from infra.settings import DeploySettings
from pocketsoc.cli import _parser
from shared.core.settings import PREFIX, Settings

ROOT = Path(__file__).parents[1]
REQUIRED = " (required)"
STATEFUL = re.compile(
    r"AWS::(DynamoDB::|KMS::Key|S3::Bucket$|RDS::DB(Cluster|Instance)$|SecretsManager::Secret$|SQS::Queue$"
    r"|Logs::LogGroup|Events::EventBus$|ApiGatewayV2::(Api|DomainName)$)"
)


def _entry(name, required):
    return [name, *[name + REQUIRED] * bool(required)]


def routes():
    """From the committed documents, which another test holds equal to the handlers."""
    for api in ("app", "bridge"):
        document = json.loads((ROOT / f"docs/openapi/{api}.json").read_text())
        for path, operations in document["paths"].items():
            for method, operation in operations.items():
                yield from _operation(document, f"{api} {method.upper()} {path}", operation)


def _operation(document, route, operation):
    yield route
    for parameter in operation.get("parameters", ()):
        yield from _entry(f"{route} {parameter['in']}:{parameter['name']}", parameter.get("required"))
    bodies = {status: body for status, body in operation["responses"].items() if status.startswith("2")}
    for name, body in {"request": operation.get("requestBody", {}), **bodies}.items():
        if body:
            yield f"{route} {name}"
        if schema := body.get("content", {}).get("application/json", {}).get("schema"):
            yield from _fields(document, f"{route} {name}", schema, is_input=name == "request")


def _fields(document, name, schema, is_input):
    if "$ref" in schema:
        schema = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    if (kind := schema.get("type")) in ("string", "integer", "number", "boolean"):
        yield f"{name} is {kind}"
    values = [*schema.get("enum", ()), *([schema["const"]] if "const" in schema else ())]
    yield from (f"{name} = {value}" for value in values)
    for part in [*schema.get("anyOf", ()), *schema.get("oneOf", ()), *filter(None, [schema.get("items")])]:
        yield from _fields(document, name, part, is_input)
    for field, part in schema.get("properties", {}).items():
        yield from _entry(f"{name}.{field}", is_input and field in schema.get("required", ()))
        yield from _fields(document, f"{name}.{field}", part, is_input)


def commands(parser=None, name="pocketsoc"):
    yield name
    actions = (parser or _parser())._actions
    positionals = [action for action in actions if not action.option_strings]
    for action in actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, subparser in action.choices.items():
                yield from commands(subparser, f"{name} {word}")
            continue
        for spelling in action.option_strings or [f"argument{positionals.index(action) + 1}"]:
            yield from _entry(f"{name} {spelling}", action.required and action.nargs != "*")
            yield from (f"{name} {spelling} = {choice}" for choice in action.choices or ())


def python_api():
    for name in pocketsoc.__all__:
        yield name
        value = getattr(pocketsoc, name)
        if not inspect.isclass(value):
            yield from _signature(name, value)
        elif issubclass(value, Enum):
            yield from (f"{name}.{member.name}" for member in value)
        else:
            yield from _members(name, value)


def _members(name, cls):
    for base in cls.__mro__:
        if base.__module__.startswith(("pocketsoc", "shared")):
            for member in [*vars(base), *vars(base).get("__annotations__", ())]:
                if member == "__init__" or not member.startswith("_"):
                    yield f"{name}.{member}"
                    if inspect.isroutine(method := getattr(cls, member, None)):
                        yield from _signature(f"{name}.{member}", method)


def _signature(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        is_variadic = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
        yield from _entry(f"{name} {parameter.name}", parameter.default is parameter.empty and not is_variadic)
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name} {parameter.name} at {position}"


def variables():
    """Of the functions that have been imported; a running sandbox has imported all."""

    def subclasses(parent):
        return [found for child in parent.__subclasses__() for found in (child, *subclasses(child))]

    return {PREFIX + name.upper() for settings in subclasses(Settings) for name in settings.model_fields}


def settings_file(section=DeploySettings, name="deploy.toml"):
    yield name
    for key, field in section.model_fields.items():
        yield from _entry(f"{name} {key}", field.is_required())
        for kind in (field.annotation, *get_args(field.annotation)):
            if inspect.isclass(kind) and issubclass(kind, BaseModel):
                yield from settings_file(kind, f"{name} {key}")


def javascript():
    web = ROOT / "pocketsoc/web"
    for file in [*web.glob("client/*"), *web.glob("context-card/*")]:
        yield (path := file.relative_to(web).as_posix())
        if file.name in ("index.js", "api.d.ts"):
            source = file.read_text()
            exported = re.findall(r"^export (?:(?:class|const|function|type|interface) (\w+)|\{(.*?)\})", source, re.M)
            yield from (f"{path} exports {name}" for each in exported for name in re.findall(r"\w+", " ".join(each)))
            methods = re.findall(r"^  (?:static |async |get )*\*?(\w+)\(.*\{$", source, re.M)
            yield from (f"{path} method {name}" for name in methods if name not in ("if", "for", "while"))


def stateful_resources(templates):
    """CloudFormation replaces a resource whose logical id changes, and a new table or key is empty."""
    for stack, template in templates.items():
        for logical_id, resource in template["Resources"].items():
            if STATEFUL.match(resource["Type"]):
                yield f"{stack} {logical_id} {resource['Type']}"
