"""One way to hold a conversation through each API's real SDK."""

import json
from dataclasses import dataclass

import anthropic
import openai


@dataclass
class Reply:
    text: str
    calls: list
    history: list


class Messages:
    streamed = False
    sdk = anthropic

    def __init__(self, url):
        self.client = anthropic.Anthropic(api_key="key-of-the-caller", base_url=url, max_retries=0)

    def ask(self, history, *, system=None, tool=None, output=None, **fields):
        history = [{"role": "user", "content": history}] if isinstance(history, str) else history
        text, calls, items = self.send(history, {"model": "m", **self.fields(system, tool, output), **fields})
        return Reply(text, calls, [*history, *items])

    def fields(self, system, tool, output):
        return given(
            max_tokens=100,
            system=system,
            tools=tool and [{"name": "remind", "input_schema": tool}],
            output_config=output and {"format": {"type": "json_schema", "schema": output}},
        )

    def send(self, history, fields):
        if self.streamed:
            with self.client.messages.stream(messages=history, **fields) as stream:
                content = stream.get_final_message().content
        else:
            content = self.client.messages.create(messages=history, **fields).content
        text = "".join(block.text for block in content if block.type == "text")
        return text, [b.input for b in content if b.type == "tool_use"], [{"role": "assistant", "content": content}]

    def result(self, content):
        return {"role": "user", "content": [{"type": "tool_result", "tool_use_id": "toolu_1", "content": content}]}


class Chat(Messages):
    sdk = openai

    def __init__(self, url):
        self.client = openai.OpenAI(api_key="key-of-the-caller", base_url=f"{url}/v1", max_retries=0)

    def fields(self, system, tool, output):
        return given(
            system=system,
            tools=tool and [{"type": "function", "function": {"name": "remind", "parameters": tool, "strict": True}}],
            response_format=output and {"type": "json_schema", "json_schema": {"name": "answer", "schema": output}},
        )

    def send(self, history, fields):
        history = [{"role": "system", "content": fields.pop("system")}, *history] if "system" in fields else history
        if self.streamed:
            with self.client.chat.completions.stream(messages=history, **fields) as stream:
                message = stream.get_final_completion().choices[0].message
        else:
            message = self.client.chat.completions.create(messages=history, **fields).choices[0].message
        return message.content or "", [json.loads(c.function.arguments) for c in message.tool_calls or []], [message]

    def result(self, content):
        return {"role": "tool", "tool_call_id": "toolu_1", "content": content}


class Responses(Chat):
    def fields(self, system, tool, output):
        return given(
            instructions=system,
            tools=tool and [{"type": "function", "name": "remind", "parameters": tool}],
            text=output and {"format": {"type": "json_schema", "name": "answer", "schema": output}},
        )

    def send(self, history, fields):
        if self.streamed:
            events = list(self.client.responses.create(input=history, stream=True, **fields))
            response = events[-1].response
            assert [event.sequence_number for event in events] == list(range(len(events)))
            for kind, field in (("output_text", "text"), ("function_call_arguments", "arguments")):
                deltas = "".join(event.delta for event in events if event.type == f"response.{kind}.delta")
                assert deltas == "".join(getattr(e, field) for e in events if e.type == f"response.{kind}.done")
            assert [event.item for event in events if event.type == "response.output_item.done"] == response.output
        else:
            response = self.client.responses.create(input=history, **fields)
        calls = [json.loads(item.arguments) for item in response.output if item.type == "function_call"]
        return response.output_text, calls, response.output

    def result(self, content):
        return {"type": "function_call_output", "call_id": "toolu_1", "output": content}


def given(**fields):
    return {name: value for name, value in fields.items() if value}
