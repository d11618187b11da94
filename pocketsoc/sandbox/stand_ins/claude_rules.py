"""What Anthropic and Bedrock refuse, by their documents. It shares nothing with the client whose requests it checks."""

import re
from typing import Any

from pocketsoc.sandbox.loopback import HttpRequest
from pocketsoc.sandbox.stand_ins.claude_usage import prompt_blocks

Body = dict[str, Any]


def _model(body: Body) -> tuple[str, float]:
    found = re.search(r"claude-([a-z]+)-(\d)(?:-(\d)\b)?", body["model"])
    return (found[1], float(f"{found[2]}.{found[3] or 0}")) if found else ("", 4.7)


def thinks(body: Body) -> bool:
    default = "adaptive" if _model(body)[1] >= 5 else "disabled"
    return body.get("thinking", {}).get("type", default) in ("adaptive", "enabled")


def objection(request: HttpRequest, body: Body) -> str | None:
    """Why this request would get a 400."""
    messages = body.get("messages")
    if not (messages and body.get("model") and body.get("max_tokens")):
        return "model, messages and max_tokens are required"
    family, generation = _model(body)
    thinking = body.get("thinking", {}).get("type")
    forced = body.get("tool_choice", {}).get("type") in ("tool", "any")
    must_think = family in ("fable", "mythos") or (generation >= 5.5 and family != "haiku")
    blocks = [body, *prompt_blocks(body)]
    version = body.get("anthropic_version") or request.headers.get("anthropic-version")
    invoked = "/model/" in request.path
    bedrock = request.headers.get("authorization", "").startswith("AWS4-HMAC-SHA256")
    broken = {
        "an API version is required": not version,
        "the last message must be the user's": messages[-1].get("role") != "user",
        "text must not be empty": any(not block.get("text", "-").strip() for block in blocks),
        "at most 4 blocks may have cache_control": sum("cache_control" in block for block in blocks) > 4,
        "this version has no temperature": version == "2026-10-21" and "temperature" in body,
        "this model's thinking cannot be disabled": must_think and thinking == "disabled",
        "this model has no between_tools": thinking == "between_tools" and (family, generation) != ("sonnet", 5.5),
        "a tool cannot be forced on this model, or while it thinks": forced and (must_think or thinks(body)),
        "Bedrock serves this version from Claude 4.7 on": bedrock and generation < 4.7 and version == "2026-10-21",
        "Mantle does not serve this model": bedrock and not invoked and generation < 4.7 and family != "haiku",
        "InvokeModel needs an inference profile": invoked and body["model"].startswith("anthropic."),
        "InvokeModel takes cache_control on blocks only": invoked and "cache_control" in body,
        "Bedrock has no structured output here": bedrock and "format" in body.get("output_config", {}),
    }
    return next((reason for reason, applies in broken.items() if applies), None)
