"""Scrub each request on its way out of the SDK, and restore its reply."""

import copy
import logging
import re
from collections.abc import Mapping
from typing import Any, TypeVar, cast

import httpx2
from anthropic import APIRequest, APIResponse, AsyncAPIResponse, AsyncCallNext, BadRequestError, CallNext, Middleware
from anyio import to_thread

from pocketsoc.library.protection.responses import restored_body, restored_stream
from shared.scrub.engine.engine import Engine
from shared.scrub.engine.errors import ProtectionError
from shared.scrub.engine.restorer import Restorer
from shared.scrub.engine.thinking import without_stale_thinking

_log = logging.getLogger("pocketsoc")
_Response = TypeVar("_Response", APIResponse[Any], AsyncAPIResponse[Any])
_SCRUBBED_PATHS = ("/v1/messages", "/v1/messages/count_tokens")
_MODELS_PATH = re.compile(r"/v1/models(/[\w.:@-]+)?")


class Protection(Middleware):
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def handle(self, request: APIRequest, call_next: CallNext) -> APIResponse[Any]:
        if _lists_models(request):
            return call_next(request)
        scrubbed, restorer = self._outgoing(request)
        response = call_next(scrubbed)
        if response.status_code == 400 and (again := _mended(scrubbed, response.read())):
            response = call_next(again)
        if not response.http_response.is_success:
            return response
        if request.stream:
            return _carrying(response, restored_stream(response.http_response, restorer))
        response.read()
        return _carrying(response, restored_body(response.http_response, restorer))

    async def handle_async(self, request: APIRequest, call_next: AsyncCallNext) -> AsyncAPIResponse[Any]:
        if _lists_models(request):
            return await call_next(request)
        scrubbed, restorer = await to_thread.run_sync(self._outgoing, request)  # a scan would block the event loop
        response = await call_next(scrubbed)
        if response.status_code == 400 and (again := _mended(scrubbed, await response.read())):
            response = await call_next(again)
        if not response.http_response.is_success:
            return response
        if request.stream:
            return _carrying(response, restored_stream(response.http_response, restorer))
        await response.read()
        return _carrying(response, restored_body(response.http_response, restorer))

    def _outgoing(self, request: APIRequest) -> tuple[APIRequest, Restorer]:
        _decline_threads(request)
        try:
            protected = self._engine.protect(_scannable_body(request))
        except ProtectionError as refusal:
            _log.warning("Refused a request: %s", refusal.code)
            raise
        _log.info("Scrubbed a request: %s", protected.counts)
        return request.copy(body=protected.body), protected.restorer


def _mended(request: APIRequest, error: bytes) -> APIRequest | None:
    body = without_stale_thinking(cast(dict[str, Any], request.json), 400, error)
    return None if body is None else request.copy(body=body)


def _lists_models(request: APIRequest) -> bool:
    return request.method.lower() == "get" and bool(_MODELS_PATH.fullmatch(request.path))


def _decline_threads(request: APIRequest) -> None:
    """A thread leaves old tokens on the server, where this request's map would give them the wrong names.

    This is the API's own refusal, on which the SDK's tool runner sends the whole history instead.
    """
    if isinstance(request.json, Mapping) and request.json.get("thread"):
        message = "A protected client needs the whole history in each request, not a thread. Nothing was sent."
        details = {"error_code": "thread_unsupported_request"}
        body = {"type": "error", "error": {"type": "invalid_request_error", "message": message, "details": details}}
        response = httpx2.Response(400, json=body, request=httpx2.Request(request.method, request.url))
        raise BadRequestError(message, response=response, body=body)


def _scannable_body(request: APIRequest) -> Mapping[str, Any]:
    if request.method.lower() != "post" or request.path not in _SCRUBBED_PATHS:
        message = "A protected client serves only messages, token counts and models; for a batch, use pocketsoc.scrub."
        raise ProtectionError("unsupported_endpoint", message)
    options = request.options
    if not isinstance(request.json, Mapping) or options.files or options.content is not None or options.extra_json:
        raise ProtectionError("unscannable_content", "Only a JSON body can be scanned.")
    return request.json


def _carrying(response: _Response, raw: httpx2.Response) -> _Response:
    """Nothing has parsed `response` yet unless later middleware did, and that result must not be reused."""
    replaced = copy.copy(response)
    replaced.http_response = raw
    replaced._parsed_by_type = {}
    return replaced
