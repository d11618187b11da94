"""Cold starts of the built zips, from starting Python to the answer. Needs Linux on x86-64."""

import statistics
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import closing
from operator import truediv
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.rehearsal import Rehearsal, synthesise
from pocketsoc.sandbox.isolation import isolate_process
from pocketsoc.sandbox.visitor import Visitor

ROUNDS = 5
TEXT = "I had lunch with Maria, and she asked me to write to maria@example.org."
LOCAL_SCAN, HAIKU_SCAN = "Gateway, first local scan (target 2 s)", "Gateway, first scan with Haiku"
LOCAL_STREAM, HAIKU_STREAM = "Stream, first piece, Haiku off", "Stream, first piece with Haiku"
RATIOS = {
    "Gateway, with Haiku / off (target 1.3)": (HAIKU_SCAN, LOCAL_SCAN),
    "Stream, with Haiku / off (target 1.3)": (HAIKU_STREAM, LOCAL_STREAM),
    "Stream with Haiku / gateway's local scan": (HAIKU_STREAM, LOCAL_SCAN),
}
Times = tuple[float, float]


def cold(rehearsal: Rehearsal, name: str, request: Callable[[], object], **settings: str) -> Times:
    """Wall and CPU seconds. The wall time includes the stand-ins' own work, which the CPU time does not."""
    process = rehearsal.start(name, **settings)
    try:
        request()
        return time.monotonic() - process.started, process.cpu_seconds
    finally:
        rehearsal.stop(name)


def cold_stream(rehearsal: Rehearsal, person: Visitor, **settings: str) -> Times:
    """To the first piece of a reply, so it includes storing the message and asking Soc."""
    path, headers = f"/v1/threads/{person.new_thread()}/messages", {"x-api-key": person.token}
    server = rehearsal.serve("stream", **settings)
    try:
        body = {"text": TEXT, "onPii": "abstract"}
        with person.http.stream("POST", server.url + path, json=body, headers=headers) as response:
            if next(response.iter_lines()) != "event: delta":
                raise RuntimeError(f"the reply did not stream: {response.status_code}")
            return time.monotonic() - server.started, server.cpu_seconds
    finally:
        rehearsal.stop("stream")


def scan(person: Visitor, *, by_haiku: bool) -> None:
    answer = person.call("POST", "/v1/scrub", {"texts": [TEXT]})
    if "maria@" in answer["texts"][0] or answer["preScreened"] is not by_haiku:
        raise RuntimeError("that scan missed the address, or Haiku's part was not as intended")


def measure(rehearsal: Rehearsal) -> dict[str, list[Times]]:
    person = Visitor(rehearsal.box)
    person.call("POST", "/v1/scrub", {"texts": [TEXT]})  # Makes their account, and warms the sandbox's side.
    cases: dict[str, Callable[[], Times]] = {
        "Bridge, first session (target 1 s)": lambda: cold(rehearsal, "bridge", person.sign_in),
        LOCAL_SCAN: lambda: cold(rehearsal, "gateway", lambda: scan(person, by_haiku=False), POCKETSOC_HAIKU="off"),
        HAIKU_SCAN: lambda: cold(rehearsal, "gateway", lambda: scan(person, by_haiku=True)),
        LOCAL_STREAM: lambda: cold_stream(rehearsal, person, POCKETSOC_HAIKU="off"),
        HAIKU_STREAM: lambda: cold_stream(rehearsal, person),
    }
    times = defaultdict(list)
    for _ in range(ROUNDS):
        for label, case in cases.items():
            times[label].append(case())
    return times


def main() -> None:
    isolate_process()
    with TemporaryDirectory() as scratch:
        synthesise(assembly := Path(scratch, "cdk.out"))
        with closing(Rehearsal(assembly, Path(scratch))) as rehearsal:
            times = measure(rehearsal)
    print(f"{f'Median of {ROUNDS} cold starts':42}{'Wall s':>8}{'CPU s':>8}")
    rows = {label: list(map(statistics.median, zip(*rounds, strict=True))) for label, rounds in times.items()}
    rows |= {label: list(map(truediv, rows[over], rows[under])) for label, (over, under) in RATIOS.items()}
    for label, (wall, cpu) in rows.items():
        print(f"{label:42}{wall:8.2f}{cpu:8.2f}")


if __name__ == "__main__":
    main()
