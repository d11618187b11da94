import io
import json
import secrets
from datetime import date
from decimal import Decimal
from pathlib import Path

import psycopg
import pyarrow.parquet as pq
import pytest

from functions.releases.ledger import Budget, Release
from functions.releases.publishing import to_parquet
from functions.releases.questions import QUESTIONS, Scope
from pocketsoc.cli import main
from pocketsoc.errors import CommandError
from pocketsoc.operator.function_client import Refused
from pocketsoc.sandbox.stand_ins.claude import MARK, api_error
from tests.functions.corpus.acting import admit, author, operator, write
from tests.support import at_once, aws_error, store_of

MONTH = date(2024, 5, 1)


@pytest.fixture(autouse=True)
def database(box):
    operator(box, "releases").call("questions")
    with psycopg.connect(box.analytics_dsn, autocommit=True) as connection:
        connection.execute("TRUNCATE privacy_releases, anon_threads, anon_messages, observations")
        yield connection


def ask(box, question="people-by-tier", **terms):
    return operator(box, "releases").call("ask", question=question, **{"month": "2024-05", **terms})


def left(box):
    return {each["budget"]: Decimal(each["left"]) for each in operator(box, "releases").call("questions")["balances"]}


def plant(database, tier, rows, month=MONTH):
    """One person with this many threads, messages and observations."""
    person = secrets.token_hex(16)
    for _ in range(rows):
        row = {"id": secrets.token_hex(16), "person": person, "month": month, "tier": tier}
        common = "%(id)s, %(person)s, %(month)s"
        database.execute(f"INSERT INTO anon_threads VALUES ({common}, %(tier)s, 'solo', 'opening')", row)
        turn = f"%(id)s, {common}, %(month)s, %(tier)s"
        database.execute(f"INSERT INTO anon_messages VALUES ({turn}, 'user', 7)", row)
        if tier >= "B":
            database.execute(f"INSERT INTO observations VALUES ({turn}, 'steady', 'calm', true)", row)


def test_each_person_is_bounded_within_one_month_and_research_sees_tier_d_alone(box, database):
    for tier, rows, month in (("A", 1, MONTH), ("C", 2, MONTH), ("D", 12, MONTH), ("D", 3, date(2024, 6, 1))):
        plant(database, tier, rows, month)
    database.execute("SET ROLE pocketsoc_releases")

    def inputs(budget):
        scope = Scope(database, store_of(box), budget, MONTH)
        return {name: sorted(each.values(scope)) for name, each in QUESTIONS.items() if budget in each.budgets}

    assert inputs(Budget.RESEARCH) == {
        "people-by-tier": ["D"],
        "threads-by-type": ["solo"] * 5,
        "threads-by-stage": ["opening"] * 5,
        "turns-by-engagement": ["steady"] * 5,
        "turns-by-register": ["calm"] * 5,
        "turns-by-feature-wish": ["true"] * 5,
        "messages-per-person": [12],
        "words-per-message": [7],
    }
    everyone = inputs(Budget.ANALYTICS)
    assert (everyone["people-by-tier"], everyone["threads-by-type"]) == (["A", "C", "D"], ["solo"] * 8)
    for forbidden in ("DELETE FROM privacy_releases", "SELECT scrubbed_text FROM anon_messages"):
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            database.execute(forbidden)


def test_a_repeat_is_free_and_the_same_even_when_the_budget_is_spent(box, database):
    first = ask(box, epsilon="0.1")
    plant(database, "A", 1)
    again = ask(box, epsilon="0.100")
    assert (first["repeated"], again["repeated"], again["release"]) == (False, True, first["release"])
    assert left(box) == {"analytics": 0, "training": Decimal("0.5"), "research": Decimal("0.4")}
    with pytest.raises(Refused, match="budget_spent"):
        ask(box, epsilon="0.001")
    assert box.run_job("releases") == {"released": 0, "repeated": 0, "refused": 1}


def test_questions_at_once_spend_exactly_the_budget(box):
    def attempt(n):
        try:
            return ask(box, month=f"2024-{n % 7 + 1:02}", epsilon="0.1", budget="research")["release"]
        except Refused:
            return None

    assert len({json.dumps(release) for release in at_once(14, attempt) if release}) == 4
    assert left(box)["research"] == 0


def test_a_new_year_starts_afresh_with_nothing_carried_over(box):
    ask(box, epsilon="0.03")
    box.advance(days=366)
    assert left(box)["analytics"] == Decimal("0.1")
    assert ask(box, epsilon="0.03")["repeated"]


def test_a_month_in_progress_can_be_asked_about_again_once_it_is_over(box):
    month = f"{box.now():%Y-%m}"
    assert ask(box, month=month)["release"]["partial"]
    box.advance(days=34)
    answer = ask(box, month=month)
    assert (answer["release"]["partial"], answer["repeated"]) == (False, False)


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        *[
            ({"epsilon": epsilon}, "invalid_request")
            for epsilon in ("0", "-0.1", "NaN", "Infinity", "0,1", "0.0010001")
        ],
        ({"month": "2024-13"}, "invalid_request"),
        ({"month": "2099-01"}, "month_not_begun"),
        ({"question": "who"}, "no_such_question"),
        ({"budget": "training"}, "wrong_budget"),
        ({"question": "conversation-shapes", "budget": "research"}, "wrong_budget"),
    ],
)
def test_a_bad_question_costs_nothing(box, terms, code):
    with pytest.raises(Refused, match=code):
        ask(box, **terms)
    assert sum(left(box).values()) == 1


def test_parquet_follows_the_charge_and_a_failed_upload_is_not_charged_twice(box):
    def no_s3(call):
        if call.service == "s3":
            raise aws_error()

    box.aws_watchers.append(no_s3)
    with pytest.raises(CommandError, match="500"):
        ask(box, "words-per-message")
    box.aws_watchers.clear()
    answer = ask(box, "words-per-message")
    assert (answer["repeated"], answer["balance"]["spent"], answer["balance"]["deltaSpent"]) == (
        True,
        "0.004",
        "0.00001",
    )
    bucket, key = answer["file"].removeprefix("s3://").split("/", 1)
    rows = pq.read_table(io.BytesIO(box.app.objects(bucket)[key])).to_pylist()
    assert [{name: row[name] for name in ("key", "value", "margin")} for row in rows] == answer["release"]["cells"]


def test_the_frozen_release_still_gives_the_same_table():
    sample = json.loads(Path(__file__).parents[2].joinpath("frozen", "release-v1.json").read_text())
    rows = pq.read_table(io.BytesIO(to_parquet(Release.model_validate(sample["release"])))).to_pylist()
    assert json.loads(json.dumps(rows, default=str)) == sample["parquet"]


def test_the_job_pays_once_a_month(box):
    assert [box.run_job("releases")["released"] for _ in range(2)] == [1, 0]


def test_synthesis_uses_bounded_noisy_shapes_and_no_real_text(box, database, tmp_path):
    month = box.now().date().replace(day=1)
    person, gone = author(box, "The marmalade rent is late."), author(box, "Work has been hard.")
    for _ in range(3):
        write(person, "The marmalade rent is late.")
    admit(box)
    gone.consent("B")
    values = QUESTIONS["conversation-shapes"].values(Scope(database, store_of(box), Budget.TRAINING, month))
    assert values == ["theme:money", "length:short", "arc:steady"] * 3

    box.claude.requests.clear()
    path = tmp_path / "made.jsonl"
    command = ["synthesize", "--sandbox", box.url, "-o", str(path), "--month", f"{month:%Y-%m}", "--count", "11"]
    calls = []
    box.aws_watchers.append(calls.append)
    assert main(command) == 0
    unwrapped = {
        call.parameters["KeyId"] for call in calls if (call.function, call.operation) == ("releases", "Decrypt")
    }
    assert unwrapped == {box.store_env["SHAPES_KMS_KEY"]}
    made = [json.loads(line) for line in path.read_text().splitlines()]
    assert [MARK in each["turns"][0]["text"] for each in made] == [True] * 11
    briefs = [json.loads(json.loads(request.body)["messages"][0]["content"]) for request in box.claude.requests]
    assert [set(brief) for brief in briefs] == [{"theme", "arc", "exchanges"}] * 11
    assert "marmalade" not in str(box.claude.received())
    manifest = json.loads((tmp_path / "made.manifest.json").read_text())
    weights = {cell["key"]: cell["value"] for cell in manifest["histograms"]["cells"] if cell["key"][:6] == "theme:"}
    assert max(weights.values()) <= 0 or all(weights[f"theme:{each['theme']}"] > 0 for each in made)
    assert (manifest["forTraining"], left(box)["training"]) == (True, Decimal("0.46"))

    box.claude.requests.clear()
    box.claude.fault = lambda _: api_error(400, "invalid_request_error") if len(box.claude.requests) > 8 else None
    assert main(command) == 2
    assert 0 < len(path.read_text().splitlines()) <= 8
    assert left(box)["training"] == Decimal("0.46")
