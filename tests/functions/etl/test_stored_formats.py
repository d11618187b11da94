import json
from datetime import date
from pathlib import Path

from functions.etl.extract import ExportedComment
from functions.etl.salts import Salts
from shared.aws.dynamo import Table
from shared.store.observations import Observation

FROZEN = json.loads((Path(__file__).parents[2] / "frozen" / "analytics-v1.json").read_text())


def test_version_one_still_opens(box):
    table = Table(box.runtime_for(box.functions["etl"]), box.app.create_table("frozen-salts"))
    table.write(*map(table.put, FROZEN["salts"]))
    salts = Salts(table)

    assert salts.open_from() == date(2026, 12, 1)
    assert salts.of(date(2026, 12, 1)).anon_id("some-id") == FROZEN["anonIdOfSomeId"]
    assert Observation.from_item(FROZEN["observation"], None).emotional_register == "reflective"
    assert ExportedComment.from_item(FROZEN["exportedComment"], None).month == date(2026, 12, 1)
