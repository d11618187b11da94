"""The tokens of one day of writing, as docs/benchmarks.md assumes it, recorded in the sandbox and then priced.

The stand-in takes a token to be four characters, and caches by Anthropic's documented rules.
"""

from collections import defaultdict
from typing import Any

from bench.turn_cost import MESSAGE, REPLY
from pocketsoc.sandbox.isolation import isolate_process
from pocketsoc.sandbox.sandbox import Sandbox
from pocketsoc.sandbox.visitor import Visitor
from shared.services.claude import CACHE_READ_PRICE, CACHE_WRITE_PRICE

Usage = dict[str, Any]
TURNS, MINUTES_BETWEEN_TURNS = 10, 2
DAYS_BETWEEN_WRITING, EARLIER_DAYS = 5, 17  # As many summaries as 90 days keep.
SUMMARY = {"overview": f"{MESSAGE} {REPLY}", "emotions": ["afraid", "tired"], "themes": ["putting things off"]}
DAYS_OF_WRITING_A_MONTH = 6_000  # By 1,000 users.
USD_PER_MILLION = {"claude-sonnet-4-6": (3, 15), "claude-haiku-4-5": (1, 5)}
CALLS = {
    None: ("Soc's reply", 1),
    "Findings": ("Haiku's scan", 1),
    "DaySummary": ("The day's summary", 1),
    "TurnTags": ("An observation", 1 / 4),
    "CorpusReading": ("A corpus entry", 1 / 4),
}
"""By the shape of the answer: its name, and the share of users for whom it is made."""


def record_a_day() -> list[Usage]:
    with Sandbox() as box:
        box.claude.reply = lambda _: REPLY
        rest = {"concerns": ["poor sleep"], "what_helped": ["writing it down"]}
        box.claude.answers["DaySummary"] = lambda _: SUMMARY | rest
        person = Visitor(box)
        for _ in range(EARLIER_DAYS):
            person.say(person.new_thread(), MESSAGE)
            box.advance(days=DAYS_BETWEEN_WRITING)
            box.run_job("summaries")
        box.advance(hours=(12 - box.now().hour) % 24)  # So that the turns fall on one day.
        person.consent("D")
        box.claude.usage.clear()
        thread = person.new_thread()
        for _ in range(TURNS):
            person.say(thread, MESSAGE)
            box.advance(minutes=MINUTES_BETWEEN_TURNS)
        box.advance(days=2)
        for job in ("summaries", "observations", "corpus"):
            box.run_job(job)
        return box.claude.usage


def usd(usage: Usage, write_price: float, read_price: float) -> float:
    prompt = usage["input_tokens"] + usage["cache_creation_input_tokens"] * write_price
    prompt += usage["cache_read_input_tokens"] * read_price
    per_input, per_output = USD_PER_MILLION[usage["model"]]
    return float(prompt * per_input + usage["output_tokens"] * per_output) / 1e6


def main() -> None:
    isolate_process()
    by_shape = defaultdict(list)
    for usage in record_a_day():
        by_shape[usage["shape"]].append(usage)
    # With turns over five minutes apart, whatever would have been read from the cache is written to it again.
    prices = [(1, 1), (CACHE_WRITE_PRICE, CACHE_READ_PRICE), (CACHE_WRITE_PRICE, CACHE_WRITE_PRICE)]
    print(f"{'1,000 users, a month':22}{'Calls':>6}{'In':>7}{'Out':>5}{'No cache':>10}{'Cached':>10}{'Expired':>10}")
    totals = [0.0] * len(prices)
    for shape, calls in by_shape.items():
        name, share = CALLS[shape]
        sent = sum(each[name] for each in calls for name in each if name.endswith("input_tokens")) / len(calls)
        written = sum(each["output_tokens"] for each in calls) / len(calls)
        costs = [sum(usd(each, *price) for each in calls) * share * DAYS_OF_WRITING_A_MONTH for price in prices]
        totals = [total + cost for total, cost in zip(totals, costs, strict=True)]
        print(f"{name:22}{len(calls):6}{sent:7.0f}{written:5.0f}" + "".join(f"{cost:10.0f}" for cost in costs))
    print(f"{'Dollars in all':40}" + "".join(f"{total:10.0f}" for total in totals))


if __name__ == "__main__":
    main()
