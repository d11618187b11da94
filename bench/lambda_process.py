"""A built artefact under AWS's own runtime client, awslambdaric, which polls a loopback fake of the Runtime API."""

import json
import os
import queue
import socket
import subprocess
import time
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from shutil import copytree
from tempfile import TemporaryFile
from typing import Any, Self
from zipfile import ZipFile

from infra.bundling.target import ROOT
from infra.bundling.tools import install, runtime_python, uv
from pocketsoc.sandbox.loopback import HttpRequest, LoopbackServer, json_response
from shared.core.runtime import Event
from shared.http.response import Response

PATIENCE_SECONDS = 120
DEV_LOCK = ROOT / "requirements" / "dev.txt"


@dataclass(frozen=True)
class Installed:
    python: Path
    """Of a clean environment that holds only the runtime client."""
    task_root: Path

    @classmethod
    def of(cls, asset: Path, folder: Path) -> Self:
        """Unpack a zip, or lay out an image's context as its Dockerfile does, though without bytecode."""
        python, task_root = folder / "runtime/bin/python", folder / f"task-{asset.name}"
        if not python.exists():
            uv("venv", "--no-project", "--python", runtime_python(), python.parents[1])
            uv("pip", "install", "--python", python, "--compile-bytecode", "-c", DEV_LOCK, "awslambdaric")
        if task_root.exists():
            return cls(python, task_root)
        if asset.is_dir():
            copytree(asset / "code", task_root)
            install(asset / "requirements.txt", task_root)
        else:
            with ZipFile(asset) as archive:
                for entry in archive.infolist():
                    Path(archive.extract(entry, task_root)).chmod(entry.external_attr >> 16 & 0o777)
        return cls(python, task_root)


class FunctionFailed(Exception):
    pass


class Process:
    def __init__(self, command: Sequence[str | Path], folder: Path, env: Mapping[str, str]) -> None:
        self._log = TemporaryFile()  # noqa: SIM115
        self.started = time.monotonic()
        read_only = {"PYTHONDONTWRITEBYTECODE": "1"}  # As Lambda's folder is.
        self._process = subprocess.Popen(
            command, cwd=folder, env={**env, **read_only}, stdout=self._log, stderr=subprocess.STDOUT
        )

    @property
    def log(self) -> str:
        return os.pread(self._log.fileno(), 2**24, 0).decode(errors="replace")

    @property
    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self._process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._log.close()


class WebProcess(Process):
    """A server that is started as the Lambda Web Adapter starts one. The adapter itself is not run."""

    def __init__(self, installed: Installed, handler: str, env: Mapping[str, str]) -> None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            address = probe.getsockname()
        self.url = f"http://127.0.0.1:{address[1]}"
        root = installed.task_root
        given = {"LAMBDA_TASK_ROOT": str(root), "PATH": str(installed.python.parent), "AWS_LWA_PORT": str(address[1])}
        super().__init__([root / handler], root.parent, {**env, **given})
        while self._process.poll() is None and time.monotonic() < self.started + PATIENCE_SECONDS:
            with suppress(OSError), socket.create_connection(address):
                return
            time.sleep(0.01)
        log = self.log
        self.close()
        raise FunctionFailed(f"the server did not start\n{log}")


class LambdaProcess(Process):
    def __init__(self, installed: Installed, handler: str, env: Mapping[str, str], timeout: float) -> None:
        self._timeout = timeout
        self._events: queue.SimpleQueue[Event | None] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[HttpRequest] = queue.SimpleQueue()
        self._api = LoopbackServer(self._runtime_api)
        api = {"AWS_LAMBDA_RUNTIME_API": self._api.url.removeprefix("http://")}
        super().__init__([installed.python, "-m", "awslambdaric", handler], installed.task_root, {**env, **api})

    def invoke(self, event: Event) -> Any:
        self._events.put(event)
        give_up = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < give_up:
            try:
                answer = self._answers.get(timeout=1)
            except queue.Empty:
                if self._process.poll() is None:
                    continue
                break
            if answer.path.endswith("/response"):
                return json.loads(answer.body)
            raise FunctionFailed(f"{answer.body.decode()}\n{self.log}")
        raise FunctionFailed(f"no answer came\n{self.log}")

    def close(self) -> None:
        super().close()
        self._events.put(None)  # Frees the thread that holds its last poll.
        self._api.close()

    def _runtime_api(self, request: HttpRequest) -> Response:
        if not request.path.endswith("/invocation/next"):
            self._answers.put(request)
            return json_response({"status": "OK"}, 202)
        event = self._events.get()
        headers = {
            "Lambda-Runtime-Aws-Request-Id": str(uuid.uuid4()),
            "Lambda-Runtime-Deadline-Ms": str(round((time.time() + self._timeout) * 1000)),
        }
        return json_response(event, headers=headers)
