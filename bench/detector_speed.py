"""The detector's speed beside Presidio's (requirements/bench.txt), its growth with length, and a cold start."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from shared.pii.detector import Detector
from training.samples import FOLDER, read_jsonl

ROUNDS = 5
BATCH = 32
_SCAN = [sys.executable, "-c", "from pocketsoc.cli import main; raise SystemExit(main())", "scan", "-", "--json"]


def cpu_seconds(jobs: dict[str, Callable[[], object]]) -> dict[str, float]:
    """Medians after a warm-up. The jobs take turns, so that a busy spell on the machine slows them alike."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(1 + ROUNDS):
        for name, job in jobs.items():
            started = time.process_time()
            job()
            times[name].append(time.process_time() - started)
    return {name: median(seconds[1:]) for name, seconds in times.items()}


def cold_scan(text: str) -> tuple[float, float, float]:
    """Seconds on the clock, CPU seconds and peak resident megabytes of a new process."""
    started = time.perf_counter()
    with subprocess.Popen(
        _SCAN, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, cwd=Path(__file__).parents[1]
    ) as run:
        assert run.stdin
        run.stdin.write(text.encode())
        run.stdin.close()
        _, status, usage = os.wait4(run.pid, 0)
    if status:
        sys.exit("pocketsoc scan failed")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, megabytes


def report_cold_scans(texts: list[str]) -> None:
    for name, text in {"one line": texts[1], "200,000 characters": _text_of(200_000, texts)}.items():
        clock, cpu, megabytes = min(cold_scan(text) for _ in range(3))
        print(f"pocketsoc scan, {name}: {clock:.2f} s ({cpu:.2f} CPU s), {megabytes:.0f} MB resident")


def report_growth(detector: Detector, texts: list[str]) -> None:
    seconds = cpu_seconds({str(size): partial(detector.scan, _text_of(size, texts)) for size in (5_000, 50_000)})
    print(f"Ten times the text takes {seconds['50000'] / seconds['5000']:.1f} times as long")


def report_throughput(detector: Detector, texts: list[str]) -> None:
    from bench.detector_presidio import presidio  # Late, or a forked `scan` would count spaCy's memory as its own.

    baseline, words = presidio(), sum(len(text.split()) for text in texts)
    jobs: dict[str, Callable[[list[str]], object]] = {
        "PocketSoc, a message a call": lambda batch: [detector.scan(text) for text in batch],
        "Presidio, a message a call": lambda batch: [baseline([text]) for text in batch],
        "Presidio, batches of 32": baseline,
    }
    # Short turns, since a shared processor's speed changes from one second to the next.
    turns = [
        cpu_seconds({name: partial(job, texts[start : start + BATCH]) for name, job in jobs.items()})
        for start in range(0, len(texts), BATCH)
    ]
    seconds = {name: sum(turn[name] for turn in turns) for name in jobs}
    ours = next(iter(seconds.values()))
    for name, taken in seconds.items():
        print(f"{name:<30}{words / taken:>7,.0f} words per CPU second, {taken / ours:.1f} times our CPU time")


def _text_of(size: int, texts: list[str]) -> str:
    text = "\n".join(texts)
    return (text * (size // len(text) + 1))[:size]


def main() -> None:
    texts = [sample.text for sample in read_jsonl(FOLDER / "journal.dev.jsonl")]
    report_cold_scans(texts)
    detector = Detector()
    report_growth(detector, texts)
    report_throughput(detector, texts)


if __name__ == "__main__":
    main()
