"""What one warm turn costs the gateway: in each kind of thread, in a long thread, and beside the first release.

The release is taken from git history and runs in a process of its own. The two take turns.
"""

import statistics
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from bench import turn_cost
from bench.turn_cost import MESSAGE, REPLY, Cost, post
from pocketsoc.sandbox.sandbox import Sandbox
from pocketsoc.sandbox.visitor import Visitor
from shared.core.ids import new_id
from shared.store.conversations import Message
from shared.store.store import Store

RELEASE = "05b1f14"
MESSAGES = {
    "no details": MESSAGE,
    "three names": "I keep putting off the call to Maria and then I lie awake wondering why. It is not that I lack the "
    "time. I think I am afraid that she and Tobias will stay in Lisbon for good.",
}
SAMPLES = 21
LONG_THREAD = 1_000
MOST_OF_THE_RELEASE = 0.75
MOST_DYNAMODB_CALLS = 7


@contextmanager
def first_release() -> Iterator[Callable[[str], float]]:
    """Yields a function from a text to the CPU milliseconds of its turn."""
    archive = subprocess.run(
        ["git", "archive", RELEASE], cwd=Path(__file__).parent.parent, capture_output=True, check=False
    )
    if archive.returncode:
        raise SystemExit(f"this needs a clone whose history has commit {RELEASE}")
    with TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
        Path(folder, "turn_cost.py").write_bytes(Path(turn_cost.__file__).read_bytes())
        command = [sys.executable, "-c", "import turn_cost; turn_cost.measure_each_line()"]
        with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

            def measure(text: str) -> float:
                assert process.stdin and process.stdout  # noqa: PT018
                print(text, file=process.stdin, flush=True)
                return float(process.stdout.readline())

            yield measure


def long_thread(box: Sandbox) -> tuple[Visitor, str]:
    """Stores copies of the first exchange, since posting them all through moto would take minutes."""
    person = Visitor(box)
    person.say(thread := person.new_thread(keepWords=True), MESSAGES["three names"])
    vault = Store(box.runtime_for(box.functions["gateway"])).find_or_create(person.pseudo_id)
    exchange = list(vault.each(Message, thread))
    for _ in range(LONG_THREAD // 50):
        vault.write(*(message.but(id=new_id(box.now()), rev=None) for message in exchange * 25))
    return person, thread


def main() -> int:
    released: dict[str, list[float]] = defaultdict(list)
    costs: dict[tuple[str, str], list[Cost]] = defaultdict(list)
    with first_release() as measure_release, Sandbox() as box:
        box.claude.reply = lambda _: REPLY
        people = {"abstracted": Visitor(box), "own words": Visitor(box)}
        for _ in range(SAMPLES + 1):
            for name, text in MESSAGES.items():
                released[name].append(measure_release(text))
                for kind, person in people.items():
                    costs[name, kind].append(post(box, person, person.new_thread(keepWords=kind == "own words"), text))
        writer, thread = long_thread(box)
        long = [post(box, writer, thread, MESSAGES["three names"]) for _ in range(SAMPLES // 3 + 1)]

    print(
        f"A message of about 40 words with a reply of {len(REPLY.split())}, median of {SAMPLES} after one to warm up:"
    )
    met = True
    for (name, kind), (_, *warm) in costs.items():
        cpu, before = statistics.median(cost.cpu_ms for cost in warm), statistics.median(released[name][1:])
        dynamodb, kms = (max(cost.calls[service] for cost in warm) for service in ("dynamodb", "kms"))
        met &= cpu <= before * MOST_OF_THE_RELEASE and dynamodb <= MOST_DYNAMODB_CALLS
        calls = f"{dynamodb} DynamoDB calls, {kms} KMS calls"
        print(f"{name:<13}{kind:<12}{cpu:5.1f} ms CPU, {cpu / before:.2f} of the release's {before:.1f} ms, {calls}")
    print(f"In own words after {LONG_THREAD:,} messages: {statistics.median(c.cpu_ms for c in long[1:]):.1f} ms CPU")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
