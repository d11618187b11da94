"""Claude's Messages API. It is no model: replies say that they are a stand-in's, and it finds no personal detail."""

import json
import re
import urllib.error
import urllib.request
from collections import ChainMap, deque
from collections.abc import Callable, Generator, Iterator
from datetime import UTC, datetime
from typing import Any
from urllib.parse import unquote

from pocketsoc.sandbox.loopback import HttpRequest, json_response
from pocketsoc.sandbox.stand_ins.base import StandIn
from pocketsoc.sandbox.stand_ins.claude_rules import objection, thinks
from pocketsoc.sandbox.stand_ins.claude_streams import aws_frame, events_of
from pocketsoc.sandbox.stand_ins.claude_usage import PromptCache, prompt_blocks, tokens_in
from shared.http.response import Response
from shared.http.streaming import StreamedResponse, server_sent_event
from shared.services.claude_http import AWS_EVENT_STREAM

Body = dict[str, Any]
MARK = "[stand-in reply]"
QUESTIONS = (
    "What feels most important about that right now?",
    "What would you like to be different?",
    "What are you assuming there, and how sure of it are you?",
    "What would you say to a friend who told you the same?",
)
RELAYED_HEADERS = ("anthropic-version", "anthropic-beta", "content-type")
THINKING = {"type": "thinking", "thinking": "", "signature": "stand-in"}
THINKING_TOKENS = 300


def api_error(status: int, kind: str, headers: dict[str, str] | None = None, message: str = "") -> Response:
    return json_response({"type": "error", "error": {"type": kind, "message": message or kind}}, status, headers)


def api_message(body: Body, content: str | Body, stop_reason: str = "end_turn") -> Response:
    """For a fault to answer with. It is streamed if the request asked for that."""
    return json_response(_message(body, content, stop_reason, {"input_tokens": tokens_in(body)}))


def shape_asked_for(body: Body) -> Body | None:
    """The schema of the answer: a structured output's, or that of a tool which is forced or named in the prompt."""
    choice = body.get("tool_choice", {})
    for tool in body.get("tools", ()):
        named = choice.get("name") == tool["name"] or f"calling the {tool['name']} tool" in str(body.get("system"))
        if named or choice.get("type") == "any":
            return {"title": tool["name"], **tool["input_schema"]}
    return body.get("output_config", {}).get("format", {}).get("schema") or None


def whole_prompt(body: Body) -> str:
    """Everything that the model was given. As `reply`, it plays a model that gives it all away."""
    return "\n\n".join(block.get("text") or json.dumps(block, ensure_ascii=False) for block in prompt_blocks(body))


class ClaudeStandIn(StandIn):
    """With a real API key it relays to Anthropic instead, so that the x-ray still shows what Claude received."""

    def __init__(self, real_api_key: str | None = None, real_url: str = "https://api.anthropic.com") -> None:
        self.stock_answers: dict[str, Callable[[Body], object]] = {}
        """Structured answers by the schema's title. Any other schema gets the least value that fits it."""
        self.now: Callable[[], datetime] = lambda: datetime.now(UTC)
        self.reset()
        self._real_api_key = real_api_key
        self._real_url = real_url
        self.is_real = bool(real_api_key)
        super().__init__()

    def reset(self) -> None:
        """Undo what a test has scripted."""
        self.next_replies: deque[str] = deque()
        """Given in order, before `reply` is asked. A scripted reply is given whole, whatever max_tokens says."""
        self.reply: Callable[[Body], str | Body] = _next_question
        """Returns text, or one content block such as a tool call."""
        self.answers = ChainMap({}, self.stock_answers)
        self.edit_stream: Callable[[Iterator[Body]], Iterator[Body]] = lambda events: events
        """May delay, change or cut short the events of each stream."""
        self.usage: list[Body] = []
        """The model and the token counts of each answer."""
        self._cache = PromptCache()

    def readable(self, body: bytes) -> Any:
        return json.loads(body or b"null")

    def bodies(self, shape: str | None = None) -> list[Body]:
        """The requests for plain replies, or those for the schema with this title."""
        bodies = [_body_of(request) for request in list(self.requests)]
        return [body for body in bodies if (shape_asked_for(body) or {}).get("title") == shape]

    def respond(self, request: HttpRequest) -> Response:
        if request.method != "POST" or not (request.path.endswith("/v1/messages") or _invocation(request)):
            return api_error(404, "not_found_error")
        body = _body_of(request)
        schema = shape_asked_for(body)
        if self._real_api_key and (schema or not self.next_replies):
            return self._relay(request, self._real_api_key)
        if reason := objection(request, body):
            return api_error(400, "invalid_request_error", message=reason)
        content = self._answer(body, schema) if schema else self._next_reply(body)
        called = isinstance(content, dict) and content["type"] == "tool_use"
        message = _message(
            body, content, "tool_use" if called else "end_turn", self._cache.input_usage(body, self.now())
        )
        usage, thought = message["usage"], THINKING_TOKENS * thinks(body)
        usage["output_tokens"] += thought
        if (usage["output_tokens"] if schema else thought) > body["max_tokens"]:
            message |= {"content": [], "stop_reason": "max_tokens"}
            usage["output_tokens"] = body["max_tokens"]
        message["content"][:0] = [THINKING] * thinks(body)
        self.usage.append({"model": body["model"], "shape": schema and schema.get("title"), **usage})
        return json_response(message)

    def _next_reply(self, body: Body) -> str | Body:
        return self.next_replies.popleft() if self.next_replies else self.reply(body)

    def _answer(self, body: Body, schema: Body) -> str | Body:
        answer = self.answers.get(schema.get("title", ""), lambda _: _least(schema, schema))(body)
        if "format" in body.get("output_config", {}):
            return json.dumps(answer)
        return {"type": "tool_use", "id": "toolu_stand_in", "name": schema["title"], "input": answer}

    def _receive(self, request: HttpRequest) -> Response:
        response = super()._receive(request)
        if not (response.body.startswith(b'{"id": "msg_stand_in"') and _body_of(request).get("stream")):
            return response
        events = self.edit_stream(events_of(json.loads(response.body)))
        if _invocation(request):
            return StreamedResponse(200, content_type=AWS_EVENT_STREAM, chunks=(aws_frame(each) for each in events))
        return StreamedResponse(200, chunks=(server_sent_event(each["type"], each) for each in events))

    def _relay(self, request: HttpRequest, api_key: str) -> Response:
        headers = {name: request.headers[name] for name in RELAYED_HEADERS if name in request.headers}
        outgoing = urllib.request.Request(
            f"{self._real_url}/v1/messages", request.body, headers | {"x-api-key": api_key}
        )
        try:
            reply = urllib.request.urlopen(outgoing, timeout=60)
        except urllib.error.HTTPError as error:
            return Response(error.code, error.read())

        def lines() -> Generator[bytes, None, None]:
            with reply:
                yield from reply

        return StreamedResponse(reply.status, content_type=reply.headers["content-type"], chunks=lines())


def _invocation(request: HttpRequest) -> re.Match[str] | None:
    return re.fullmatch(r"/model/([^/]+)/invoke(-with-response-stream)?", request.path)


def _body_of(request: HttpRequest) -> Body:
    """Bedrock's InvokeModel takes the model, and whether to stream, from the path."""
    found = _invocation(request)
    return dict(json.loads(request.body)) | ({"model": unquote(found[1]), "stream": bool(found[2])} if found else {})


def _message(body: Body, content: str | Body, stop_reason: str, input_usage: dict[str, int]) -> Body:
    block = {"type": "text", "text": content} if isinstance(content, str) else content
    message = {"id": "msg_stand_in", "type": "message", "role": "assistant", "model": body.get("model")}
    usage = input_usage | {"output_tokens": tokens_in(content)}
    return message | {"content": [block], "stop_reason": stop_reason, "stop_sequence": None, "usage": usage}


def _next_question(body: Body) -> str:
    return f"{MARK} {QUESTIONS[len(body['messages']) // 2 % len(QUESTIONS)]}"


def _least(schema: Body, root: Body) -> object:
    if "$ref" in schema:
        return _least(root["$defs"][schema["$ref"].rpartition("/")[2]], root)
    if "anyOf" in schema:
        return _least(schema["anyOf"][0], root)
    if "enum" in schema:
        return schema["enum"][0]
    if schema.get("type") == "object":
        return {name: _least(child, root) for name, child in schema.get("properties", {}).items()}
    return {"array": [], "string": MARK, "boolean": False, "integer": 0, "number": 0}.get(str(schema.get("type")))
