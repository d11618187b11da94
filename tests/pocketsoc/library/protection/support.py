"""Short ways to write a request."""

SETTINGS = {"model": "claude-test", "max_tokens": 100}


def user(content):
    return {"role": "user", "content": content}


def assistant(content):
    return {"role": "assistant", "content": content}


def text(words):
    return {"type": "text", "text": words}


def tool_use(arguments):
    return {"type": "tool_use", "id": "toolu_1", "name": "remind", "input": arguments}


def tool_result(content):
    return {"type": "tool_result", "tool_use_id": "toolu_1", "content": content}


def ask(client, content, *, history=(), streamed=False, **fields):
    request = {**SETTINGS, "messages": [*history, user(content)], **fields}
    if not streamed:
        return client.messages.create(**request)
    with client.messages.stream(**request) as stream:
        return stream.get_final_message()
