"""Drives either client in the same words, so that one set of tests holds both to the same behaviour."""

import traceback
import uuid
from collections.abc import Iterator
from dataclasses import dataclass

import pytest
from pydantic.alias_generators import to_camel

from pocketsoc import ApiError, Client
from shared.http.response import Response
from tests.support import at_once


@dataclass
class Failed(Exception):
    code: str
    status: int | None = None
    retry_after: float | None = None
    key: str | None = None
    everything: str = ""
    """All that a logger or an error tracker could get from it."""


class PythonDriver:
    def __init__(self, box, **options):
        self.user = uuid.uuid4().hex
        self.minutes_since_verified = 0
        self.box = box
        urls = {f"{name}_url": f"{box.url}/{name}" for name in ("bridge", "app", "stream")}
        self.start(urls | options)

    def clerk_token(self):
        clerk = self.box.stand_ins["clerk"]
        return self.user and clerk.sign(clerk.claims(clerk.sign_up(self.user), self.minutes_since_verified))

    def start(self, options):
        self.client = Client(get_clerk_token=self.clerk_token, **options)

    def __call__(self, method, *arguments, **options):
        try:
            result = getattr(self.client, method)(*arguments, **options)
            return list(result) if isinstance(result, Iterator) else result
        except ApiError as error:
            everything = repr((error, vars(error), error.__context__, traceback.format_exception_only(error)))
            raise Failed(error.code, error.status, error.retry_after, error.idempotency_key, everything) from None
        except ValueError as error:
            raise Failed("misuse", everything=repr(error)) from None

    def streamed(self, *call, fail=False):
        """The result, and each text that the callback got. With `fail`, the callback raises."""
        shown = []
        return self(*call, on_text=(lambda _: int("no number")) if fail else shown.append), shown

    def at_once(self, count, method):
        at_once(count, lambda _: self(method))

    def export(self, *passphrase):
        return {file.name: file.content for file in self("export_files", *passphrase)}

    def attach(self, path, content):
        return self("request", "POST", path, content, content_type="image/png")


class JavaScriptDriver(PythonDriver):
    START = """async (options) => {
        const { Client } = await import("/web/client/index.js");
        const getClerkToken = async () => (await (await fetch("/clerk-token")).text()) || null;
        window.client = new Client({ ...options, getClerkToken });
    }"""
    CALL = """async ([method, given]) => {
        try {
            const bytes = async (blob) => [...new Uint8Array(await blob.arrayBuffer())];
            const blobs = given.map((each) => (each?.blob ? new Blob([new Uint8Array(each.blob)], each) : each));
            window.shown = [];
            const callbacks = { record: (text) => shown.push(text), fail: () => null.property };
            if (blobs.at(-1)?.onText) blobs.at(-1).onText = callbacks[blobs.at(-1).onText];
            let result = await client[method](...blobs);
            if (result instanceof Blob) return { bytes: await bytes(result) };
            if (result?.[Symbol.asyncIterator]) result = await Array.fromAsync(result);
            if (method === "exportFiles") result = await Promise.all(result.map(async (f) => [f.name, await bytes(f)]));
            return { result };
        } catch (error) {
            const { code = "misuse", status, retryAfter, idempotencyKey, stack, cause } = error;
            return { error: [code, status, retryAfter, idempotencyKey, JSON.stringify([error, stack, `${cause}`])] };
        }
    }"""

    def __init__(self, box, tab, **options):
        self.tab = tab
        super().__init__(box, **options)

    def start(self, options):
        self.box.door.controls["GET /clerk-token"] = lambda _: Response(200, (self.clerk_token() or "").encode())
        self.tab.evaluate(self.START, _camel(options))

    def __call__(self, method, *arguments, **options):
        outcome = self.tab.evaluate(
            self.CALL, [to_camel(method), [*arguments, *([_camel(options)] if options else [])]]
        )
        if "error" in outcome:
            raise Failed(*outcome["error"])
        return bytes(outcome["bytes"]) if "bytes" in outcome else outcome["result"]

    def streamed(self, *call, fail=False):
        return self(*call, on_text="fail" if fail else "record"), self.tab.evaluate("shown")

    def at_once(self, count, method):
        self.tab.evaluate(
            "([length, name]) => Promise.all(Array.from({ length }, () => client[name]()))", [count, method]
        )

    def export(self, *passphrase):
        return {name: bytes(content) for name, content in self("export_files", *passphrase)}

    def attach(self, path, content):
        return self("request", "POST", path, {"blob": list(content), "type": "image/png"})


def failure(client, *call, **options):
    with pytest.raises(Failed) as caught:
        client(*call, **options)
    return caught.value


def _camel(options):
    return {to_camel(name): value for name, value in options.items()}
