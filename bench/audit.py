"""What `pocketsoc audit` finds in a planted population: in our pipeline, and in one with three faults.

The people write through the real gateway and dismiss every card, so the ETL and the corpus get no help from it.
"""

import argparse
import json
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import psycopg

from pocketsoc.cli import main as pocketsoc
from pocketsoc.sandbox.isolation import isolate_process
from pocketsoc.sandbox.sandbox import Sandbox
from pocketsoc.sandbox.visitor import Visitor
from shared.aws.dynamo import to_wire

LINES = Path(__file__).parents[1] / "training/journal.dev.jsonl"
TOWNS = ("Leeds", "Denver", "Toronto", "Glasgow", "Austin", "Sydney", "Dublin", "Boston")
JOBS = ("nurse", "teacher", "programmer", "plumber")
FRIENDS = ("Priya", "Marcus", "Elena", "Tomasz", "Aisha", "Gareth")
OPENINGS = ("", "", "", "Honestly, ", "Ugh. ", "So, ", "Dear diary, ", "Well... ", "Okay so ")
ENDINGS = ("", "", "", " lol", "!!", " Oh well.", " :)", " Sigh.", " Anyway...")
THEMES = ("Work has been hard.", "I worry about money.", "I miss my family.")
DAYS = 28


class Writer:
    """Has habits of wording, two weekdays for writing, and facts that they state once in each half of the month."""

    def __init__(self, box: Sandbox, draw: random.Random) -> None:
        self.person, self.draw = Visitor(box), draw
        self.opening, self.ending, self.keeps_words = draw.choice(OPENINGS), draw.choice(ENDINGS), draw.random() < 0.3
        self.weekdays = draw.sample(range(7), 2)
        self.facts = (
            f"I am {draw.randrange(20, 70)} and I live in {draw.choice(TOWNS)}. I work as a {draw.choice(JOBS)}. "
            f"My friend {draw.choice(FRIENDS)} knows. {draw.choice(THEMES)}"
        )
        self.person.consent("C")
        self.thread = self.person.new_thread(keepWords=self.keeps_words)

    def live(self, day: int, lines: Sequence[str]) -> None:
        if day in (self.weekdays[0], self.weekdays[0] + 21):
            self.say(self.facts)
        if self.draw.random() < (0.7 if day % 7 in self.weekdays else 0.1):
            self.say(f"{self.opening}{self.draw.choice(lines)}{self.ending}")

    def say(self, text: str) -> None:
        if card := self.person.say(self.thread, text).get("card"):
            items = [{"id": item["id"], "dismiss": True} for item in card["items"]]
            answer = self.person.request("POST", "/v1/cards/confirm", {"token": card["token"], "items": items})
            if answer.is_error:  # A never-send value cannot be dismissed.
                self.person.say(self.thread, text, onPii="abstract")


def plant(box: Sandbox, people: int, lines: Sequence[str]) -> None:
    """Four weeks of one month, and one message in the next."""
    _to_next_month(box)
    writers = [Writer(box, random.Random(number)) for number in range(people)]
    for day in range(DAYS):
        for writer in writers:
            writer.live(day, lines)
        box.advance(days=day < DAYS - 1)
    _to_next_month(box)
    for writer in writers:
        writer.person.say(writer.person.new_thread(), "A new month.")
    box.advance(days=1, hours=1)


def _to_next_month(box: Sandbox) -> None:
    first = (box.now().replace(day=1) + timedelta(days=32)).replace(day=1, hour=9)
    box.advance(seconds=(first - box.now()).total_seconds())


@contextmanager
def weakened() -> Iterator[None]:
    """Our detector finds nothing, tokens keep their numbers, and every month gets the same salt."""
    with (
        patch("shared.pii.detector.Detector.scan_many", lambda _, texts: [[] for _ in texts]),
        patch("functions.etl.extract._unlinkable", lambda text: text),
        patch("functions.etl.salts.secrets", SimpleNamespace(token_hex=lambda size: "ab" * size)),
    ):
        yield


def _saved(box: Sandbox) -> Callable[[], None]:
    """Returns what undoes the jobs, so that both pipelines get the very same writing."""
    saved, client = (
        {table: box.app.items(table) for table in ("reflections", "keys", "salts")},
        box.app.client("dynamodb"),
    )

    def undo() -> None:
        for table, items in saved.items():
            now = box.app.items(table)
            for item in (item for item in now if item not in items):
                client.delete_item(TableName=table, Key=to_wire({"pk": item["pk"], "sk": item["sk"]}))
            for item in (item for item in items if item not in now):
                client.put_item(TableName=table, Item=to_wire(item))
        with psycopg.connect(box.analytics_dsn) as connection:
            connection.execute("TRUNCATE anon_messages, anon_threads, text_links")

    return undo


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=24)
    parser.add_argument("--text", type=Path, default=LINES, help='JSON lines, each with a "text"')
    args = parser.parse_args()
    lines = [json.loads(line)["text"] for line in args.text.read_text("utf-8-sig").splitlines() if line.strip()]
    isolate_process()
    with Sandbox({"POCKETSOC_HAIKU": "off"}) as box:
        plant(box, args.people, lines)
        undo = _saved(box)
        for name, pipeline in (("Ours", nullcontext()), ("Weakened", weakened())):
            with pipeline:
                for job in ("etl", "corpus"):
                    box.run_job(job)
            print(f"\n{name}")
            print("Exit status", pocketsoc(["audit", "--sandbox", box.url]), flush=True)
            undo()


if __name__ == "__main__":
    main()
