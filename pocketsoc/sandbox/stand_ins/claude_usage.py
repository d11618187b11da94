"""Token counts as Claude reports them, with its prompt cache. A token is taken to be four characters."""

import hashlib
import json
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

Body = dict[str, Any]
CACHE_LIFETIME = timedelta(minutes=5)
BLOCKS_LOOKED_BACK = 20


def tokens_in(value: object) -> int:
    return -(-len(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)) // 4)


def prompt_blocks(body: Body) -> Iterator[Body]:
    """The whole prompt, in the order in which the model reads it."""
    yield from body.get("tools", ())
    if output_format := body.get("output_config", {}).get("format"):
        yield output_format
    for content in (body.get("system") or [], *(message["content"] for message in body["messages"])):
        yield from [{"type": "text", "text": content}] if isinstance(content, str) else content


class PromptCache:
    def __init__(self) -> None:
        self._expiries: dict[bytes, datetime] = {}

    def input_usage(self, body: Body, now: datetime) -> dict[str, int]:
        """The longest cached prefix is read, the rest up to the last mark is written, and what follows is plain."""
        prefixes: list[tuple[bytes, int]] = []
        marks, total, digest = [], 0, hashlib.sha256(body["model"].encode())
        for index, block in enumerate(prompt_blocks(body)):
            content = {name: value for name, value in block.items() if name != "cache_control"}
            digest.update(json.dumps(content).encode())
            total += tokens_in(content.get("text", content))
            prefixes.append((digest.digest(), total))
            marks += [index] * ("cache_control" in block)
        marks += [len(prefixes) - 1] * ("cache_control" in body)
        shortest = 4_096 if "haiku-4-5" in body["model"] else 1_024
        marks = [mark for mark in marks if prefixes[mark][1] >= shortest]
        reachable = [prefix for mark in marks for prefix in prefixes[: mark + 1][-BLOCKS_LOOKED_BACK:]]
        hits = [(key, size) for key, size in reachable if self._expiries.get(key, now) > now]
        read = max((size for _, size in hits), default=0)
        for key, _ in (*hits, *(prefixes[mark] for mark in marks)):
            self._expiries[key] = now + CACHE_LIFETIME
        cached = prefixes[marks[-1]][1] if marks else 0
        return {
            "input_tokens": total - cached,
            "cache_creation_input_tokens": cached - read,
            "cache_read_input_tokens": read,
        }
