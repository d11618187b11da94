import json
import random
import re
from datetime import date
from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from bench.audit import LINES, weakened
from functions.audit import linking, singling_out
from functions.audit.figures import Check, Tally, figure
from functions.audit.sample import Entry
from pocketsoc.cli import main
from pocketsoc.operator.report.page import render
from shared.analytics.audit_results import AuditResult
from shared.analytics.migrate import migrate
from tests.functions.corpus.acting import THEMED, admit, author, operator
from tests.functions.etl.looking import go_to_next_month

JOURNAL = [json.loads(line)["text"] for line in LINES.read_text().splitlines()]
TOWNS = ("Leeds", "Denver", "Toronto", "Glasgow", "Austin", "Sydney")
FROZEN = Path(__file__).parents[2] / "frozen/audit-result-v1.json"


@pytest.fixture
def database(box):
    """Empty. The function signs in under its own role, as it does deployed."""
    box.functions["audit"].env["ANALYTICS_DSN"] = make_conninfo(box.analytics_dsn, user="pocketsoc_audit")
    with psycopg.connect(box.analytics_dsn, autocommit=True) as connection:
        migrate(connection)
        connection.execute("TRUNCATE anon_messages, anon_threads, text_links, audit_results")
        yield connection


@pytest.fixture
def audit(box, database, capsys):
    def run(*more):
        status = main(["audit", "--sandbox", box.url, "--json", *more])
        out, err = capsys.readouterr()
        return status, err if status == 2 else {(f["source"], f["check"]): f for f in json.loads(out)["figures"]}

    return run


def failed(figures):
    return {name for name, each in figures.items() if each["failed"]}


def plant_rows(database, text_of, people=24):
    for person in range(people):
        for day in (3, 20):
            database.execute(
                """INSERT INTO anon_messages (anon_message_id, anon_thread_id, anon_user_id, month, day, consent_tier,
                   role, word_count, scrubbed_text) VALUES (%s, %s, %s, '2026-03-01', %s, 'C', 'user', 9, %s)""",
                (f"{person:016}{day:016}", f"{person:032}", f"{person:032}", date(2026, 3, day), text_of(person)),
            )


def crowd(*, habits):
    draw = random.Random(1)

    def entries(person):
        days = range(1 + person % 7, 29, 7) if habits else draw.sample(range(1, 29), 8)
        ending = f" {draw.choice(JOURNAL)[-25:]}" * habits
        words = 3 ** (1 + person // 7) if habits else 20
        return [Entry(date(2026, 3, day), day, words, draw.choice(JOURNAL) + ending) for day in days]

    return [entries(person) for person in range(42)]


@pytest.mark.parametrize("link", [linking.by_style, linking.by_usage])
def test_people_with_habits_are_linked_and_others_no_more_than_by_chance(link):
    with_habits, without = (link(crowd(habits=each)) for each in (True, False))
    assert with_habits.hits > 15
    assert without.hits < 5
    assert without.chance == 1 / without.cases


def test_a_person_is_singled_out_only_if_nobody_else_fits():
    assert singling_out.by_days([0b1110] * 20 + [0b10000]) == Tally(1, 21, 1 / 21)
    writers = [[Entry(date(2026, 3, 1), 1, 3, text)] for text in ["quiet evening again"] * 20 + ["falconry <PERSON>"]]
    assert singling_out.by_words(writers) == Tally(1, 21, 1 / 21)


@pytest.mark.parametrize(
    ("tally", "limit", "fails"),
    [
        (Tally(1, 2_000), 0, True),
        (Tally(0, 7), 0, False),
        (Tally(7, 20, 0.05), 0.25, False),
        (Tally(175, 500, 0.002), 0.25, True),
        (Tally(500, 500), None, False),
    ],
)
def test_a_rate_fails_only_when_it_is_surely_past_its_limit(tally, limit, fails):
    assert figure("analytics", Check.STYLE, tally, limit).failed is fails


def test_a_model_counts_only_where_it_tells_authors_apart(box, database, audit):
    plant_rows(database, lambda person: f"I live in {TOWNS[person % 6]}. I work as a nurse. My friend Priya knows.")
    status, figures = audit()
    place, job = figures["analytics", "place"], figures["analytics", "job"]
    assert (status, place["rate"], place["chance"], place["failed"]) == (1, 1, pytest.approx(3 / 23), True)
    assert (job["rate"], job["chance"], job["failed"]) == (1, 1, False)
    assert figures["analytics", "model-names"]["failed"]

    stored = database.execute("SELECT result::text FROM audit_results").fetchall()
    assert not re.search("Leeds|Priya|nurse|0{20}", f"{figures}{stored}{box.logs.lines}")
    page = render(operator(box, "releases").call("transparency"))
    assert re.search(r"whose place a model[^/]*/td><td>100%</td><td>13%</td><td>\+10%</td><td>Past the limit", page)

    box.claude.requests.clear()
    status, figures = audit("--no-model", "--no-record", "--limit", "details=100%")
    assert (status, figures["analytics", "age"]["notMeasured"], box.claude.requests) == (0, "no model is in use", [])
    assert database.execute("SELECT count(*) FROM audit_results").fetchone() == (1,)


@pytest.mark.slow
def test_it_passes_our_pipeline_and_catches_a_weakened_one(box, database, audit):
    def export():
        text = "My friend Priya Raman moved to Toronto, and her number is +44 20 7946 0958."
        people = [author(box, f"{text} {THEMED[number % 3]}") for number in range(10)]
        people[0].say(people[0].new_thread(keepWords=True), "I wrote to ada@example.org about it.")
        go_to_next_month(box, hours=1)
        people[0].say(people[0].new_thread(), "A new month.")

    go_to_next_month(box, hours=1)
    export()
    box.run_job("etl")
    admit(box)
    status, figures = audit()
    assert (status, failed(figures)) == (0, set())
    assert (figures["corpus", "small-groups"]["cases"], figures["analytics", "same-ids"]["cases"]) == (12, 10)

    go_to_next_month(box, hours=1)
    export()
    with weakened():
        box.run_job("etl")
        admit(box)
    status, figures = audit()
    in_analytics = {("analytics", check) for check in ("same-ids", "numbered-tokens", "details")}
    assert (status, failed(figures)) == (1, in_analytics | {("corpus", "details"), ("corpus", "identifiers")})


@pytest.mark.parametrize(
    "statement",
    ["SELECT * FROM text_links", "SELECT consent_tier FROM anon_messages", "DELETE FROM audit_results"],
)
def test_its_role_can_do_no_more(box, database, statement):
    connection = psycopg.connect(box.analytics_dsn, user="pocketsoc_audit")
    with connection, pytest.raises(psycopg.errors.InsufficientPrivilege):
        connection.execute(statement)


def test_it_says_why_it_cannot_run(new_box, capsys):
    assert main(["audit", "--sandbox", new_box(ANALYTICS_ENABLED="false").url]) == 2
    assert "analytics is off" in capsys.readouterr().err
    empty = new_box().url
    for more, cause in (
        ([], "Has the etl job run?"),
        (["--limit", "stile=0.3"], "style"),
        (["--month", "May"], "month"),
    ):
        assert main(["audit", "--sandbox", empty, *more]) == 2
        assert cause in capsys.readouterr().err


def test_a_stored_result_still_opens():
    stored = json.loads(FROZEN.read_text())
    assert AuditResult.model_validate(stored).model_dump(mode="json") == stored
