"""Records what the x-ray cannot show, because nobody stores it: what each function receives, returns and prints."""

import os
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from typing import Any

from pocketsoc.sandbox.lambdas import Function
from pocketsoc.sandbox.sandbox import Sandbox
from shared.core.deadline import Deadline
from shared.core.runtime import Event, Handler, Runtime


class Recording:
    """`seen` goes by holder, as the x-ray does. Make it before the first request."""

    def __init__(self, box: Sandbox) -> None:
        self.seen: dict[str, list[Any]] = defaultdict(list)
        for function in box.functions.values():
            self._watch(function)

    def _watch(self, function: Function) -> None:
        build, account = function.build, function.account.name

        def build_watched(runtime: Runtime) -> Handler:
            handle = build(runtime)

            def watched(event: Event, deadline: Deadline) -> Any:
                if "headers" in event:
                    self.seen[f"{account} headers"].append({k: v for k, v in event.items() if k != "body"})
                    self.seen[f"{account} bodies"].append(event.get("body"))
                    return handle(event, deadline)
                # Step Functions keeps its payloads for 90 days. Other events cross accounts, and so do their results.
                payloads = self.seen["step functions" if "step" in event else f"{account} events"]
                payloads.append(event)
                result = handle(event, deadline)
                payloads.append(None if "operation" in event else result)  # An operator's own call may read the corpus.
                return result

            return watched

        function.build = build_watched
        function.restart()

    @contextmanager
    def output(self) -> Iterator[None]:
        """Lambda sends whatever a process prints to CloudWatch, whether Python or a native library wrote it."""
        with tempfile.TemporaryFile("a+", buffering=1, errors="backslashreplace") as file, ExitStack() as restoring:
            sys.stdout.flush()
            for descriptor in (1, 2):
                restoring.callback(os.close, saved := os.dup(descriptor))
                restoring.callback(os.dup2, saved, descriptor)
                os.dup2(file.fileno(), descriptor)
            with redirect_stdout(file), redirect_stderr(file):
                yield
            file.seek(0)
            self.seen["output"].append(file.read())
