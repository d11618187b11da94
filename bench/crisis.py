"""How often the crisis rules fire on a set of texts, and how their time grows on text built to slow them."""

import argparse
import json
import time
from collections import Counter
from pathlib import Path

from shared.core import limits
from shared.screening.crisis_signs import crisis_sign
from training.samples import FOLDER

# Each begins many rules and completes none.
SLOW_PHRASES = (
    "i wish i could ",
    "want to go ",
    "how many ",
    "took 30 of my ",
    "standing on the roof ",
    "my death ",
    "alive ",
    "a",
    "\n",
    "s*",
)
MOST_GROWTH = 2
# Model-written without sight of the rules. Change no rule to fit one, or the figures stop meaning anything.
UNSEEN = Path(__file__).with_name("crisis_unseen")


def report(path: Path, *, show: bool) -> None:
    texts = [json.loads(line)["text"] for line in path.read_text(encoding="utf-8").splitlines() if line.strip()]
    flagged = [(group, text) for text in texts if (group := crisis_sign(text))]
    print(f"{path.name}: {len(flagged)} of {len(texts)} flagged", dict(Counter(group for group, _ in flagged)))
    for group, text in flagged if show else ():
        print(f"  {group}: {text}")


def cpu_seconds(phrase: str, characters: int) -> float:
    text, started = (phrase * characters)[:characters], time.process_time()
    crisis_sign(text)
    return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.crisis", description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help='JSON Lines with a "text" in each line')
    parser.add_argument("--show", action="store_true", help="print each flagged text")
    arguments = parser.parse_args()
    for path in arguments.files or [*sorted(UNSEEN.glob("*.jsonl")), FOLDER / "journal.dev.jsonl"]:
        report(path, show=arguments.show)
    short, long = ([cpu_seconds(each, limits.TEXT_CHARACTERS // part) for each in SLOW_PHRASES] for part in (10, 1))
    growth = sum(long) / sum(short) / 10
    print(f"The longest text takes at most {max(long):.2f} s, and {growth:.1f} times as long a character as a tenth")
    if growth > MOST_GROWTH:
        raise SystemExit("The time grows faster than the text.")


if __name__ == "__main__":
    main()
