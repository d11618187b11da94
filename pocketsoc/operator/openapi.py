"""OpenAPI documents, generated from the handlers' own routes and models."""

import inspect
import re
from collections.abc import Sequence
from importlib import metadata
from types import NoneType
from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import JsonSchemaMode

from functions.account import handler as account
from functions.account.api.export import ExportInParts
from functions.bridge import handler as bridge
from functions.pii_gateway import handler as gateway
from shared.access.authorization import UNLOCK_HEADER
from shared.core import limits
from shared.core.models import ID_PATTERN
from shared.http.response import ProblemDetails, Response
from shared.http.routes import Route

Json = dict[str, Any]
BINARY = {"schema": {"type": "string", "format": "binary"}}
APIS = {
    "bridge": ("PocketSoc Bridge", "A Clerk session token", bridge.ROUTES),
    "app": ("PocketSoc app", "The token from the Bridge's POST /v1/session", [*gateway.ROUTES, *account.ROUTES]),
}


def document(api: str) -> Json:
    title, token, routes = APIS[api]
    schemas = _Schemas(routes)
    paths: dict[str, Json] = {}
    for route in routes:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(route, schemas, in_app=api == "app")
    return {
        "openapi": "3.1.0",
        "info": {"title": title, "version": metadata.version("pocketsoc")},
        "servers": [{"url": f"http://127.0.0.1:8787/{api}", "description": "The sandbox"}],
        "paths": dict(sorted(paths.items())),
        "components": {
            "schemas": schemas.definitions,
            "securitySchemes": {"bearer": {"type": "http", "scheme": "bearer", "description": token}},
        },
    }


class _Schemas:
    """Made together, so that models with the same name get different ones."""

    def __init__(self, routes: Sequence[Route]) -> None:
        wanted: dict[Any, JsonSchemaMode] = {ProblemDetails: "serialization"}
        for route in routes:
            wanted |= {route.hints.get("body", bytes): "validation", route.hints["return"]: "serialization"}
            if route.path == "/v1/account/export":
                wanted[ExportInParts] = "serialization"
        inputs = [(shape, mode, TypeAdapter(shape)) for shape, mode in wanted.items() if shape is not Response]
        found, shared = TypeAdapter.json_schemas(inputs, ref_template="#/components/schemas/{model}")
        self._by_shape = {shape: schema for (shape, _), schema in found.items()}
        self.definitions = shared["$defs"]

    def content(self, shape: Any, media_type: str = "application/json") -> Json:
        return (
            {"application/octet-stream": BINARY} if shape is bytes else {media_type: {"schema": self._by_shape[shape]}}
        )


def _operation(route: Route, schemas: _Schemas, *, in_app: bool) -> Json:
    refusal = {"description": "A refusal", "content": schemas.content(ProblemDetails, "application/problem+json")}
    operation: Json = {
        "operationId": route.function.__name__,
        "summary": " ".join((inspect.getdoc(route.function) or "").split()),
        "tags": [route.function.__module__.rpartition(".")[2]],
        "security": [{"bearer": []}] if route.needs_token else [],
        "parameters": _parameters(route, with_headers=in_app and route.needs_token),
        "responses": _successes(route, schemas) | {"default": refusal},
    }
    if body := route.hints.get("body"):
        operation["requestBody"] = {"required": True, "content": schemas.content(body)}
    return operation


def _parameters(route: Route, *, with_headers: bool) -> list[Json]:
    parameters = [
        {"name": name, "in": "path", "required": True, "schema": {"type": "string", "pattern": ID_PATTERN}}
        for name in re.findall(r"{(\w+)}", route.path)
    ]
    if query := route.hints.get("query"):
        fields = query.model_json_schema()["properties"]
        parameters += [{"name": name, "in": "query", "schema": schema} for name, schema in fields.items()]
    if with_headers:
        parameters.append({"name": UNLOCK_HEADER.title(), "in": "header", "schema": {"type": "string"}})
        if route.method != "GET":
            key = {"type": "string", "maxLength": limits.IDEMPOTENCY_KEY_CHARACTERS}
            parameters.append({"name": "Idempotency-Key", "in": "header", "schema": key})
    return parameters


def _successes(route: Route, schemas: _Schemas) -> Json:
    returned = route.hints["return"]
    if returned is NoneType:
        return {"204": {"description": "Done"}}
    if returned is not Response:
        return {str(route.status): {"description": "Success", "content": schemas.content(returned)}}
    if route.path.startswith("/.well-known/"):
        return {"200": {"description": "Success", "content": {"application/json": {"schema": {"type": "object"}}}}}
    download = {"200": {"description": "A file", "content": {"application/*": BINARY}}}
    if route.path == "/v1/account/export":
        download["202"] = {"description": "Too large for one answer", "content": schemas.content(ExportInParts)}
    return download
