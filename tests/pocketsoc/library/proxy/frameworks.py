"""Runs in an environment that has LangChain and LiteLLM. Prints each reply, for test_frameworks.py to check.

The arguments are the proxy's URL and the upstream's.
"""

import asyncio
import json
import re
import sys
from pathlib import Path


def loopback_only(event, arguments):
    if event == "socket.getaddrinfo" and arguments[0] not in ("127.0.0.1", b"127.0.0.1"):
        raise OSError("This test talks to loopback only")


sys.addaudithook(loopback_only)
proxy, upstream = sys.argv[1:]
manual = (Path(__file__).parents[4] / "docs/protect.md").read_text(encoding="utf-8")
recipes = {}
exec(
    "\n".join(re.findall(r"```python recipe\n(.*?)```", manual, re.S)).replace("http://127.0.0.1:8788", proxy), recipes
)


async def through_langchain(model, said):
    return [
        model.invoke(said).text,
        "".join(chunk.text for chunk in model.stream(said)),
        (await model.ainvoke(said)).text,
        "".join([chunk.text async for chunk in model.astream(said)]),
    ]


async def through_litellm(options, said):
    litellm, request = recipes["litellm"], {**options, "messages": [{"role": "user", "content": said}]}
    return [
        litellm.completion(**request).choices[0].message.content,
        "".join(chunk.choices[0].delta.content or "" for chunk in litellm.completion(**request, stream=True)),
        (await litellm.acompletion(**request)).choices[0].message.content,
    ]


async def main():
    replies = []
    for name in ("claude", "gpt", "in_process"):
        replies += await through_langchain(recipes[name], "Write to safe@example.com")
    for name in ("to_claude", "to_gpt"):
        replies += await through_litellm(recipes[name], "Write to safe@example.com")

    # The two mistakes that the manual warns of.
    client = recipes["pocketsoc"].protect(recipes["anthropic"].Anthropic())
    await recipes["ChatAnthropic"](model="claude-haiku-4-5", max_tokens=9, client=client).ainvoke(
        "langchain@example.com"
    )
    messages = [{"role": "user", "content": "litellm@example.com"}]
    recipes["litellm"].completion("anthropic/claude-haiku-4-5", messages, client=client, api_base=upstream)
    print(json.dumps(replies))


asyncio.run(main())
