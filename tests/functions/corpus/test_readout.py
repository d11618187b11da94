"""Nine people stand throughout, so each test's own author is the tenth on whom the group depends."""

import hashlib
import io
import json

import pytest

from functions.corpus import readout
from pocketsoc.cli import main
from pocketsoc.operator.corpus_reader import CorpusReader
from pocketsoc.operator.function_client import Connection, Refused
from shared.corpus.escrow import POSITIONS, authors, destroy_keys
from tests.functions.corpus.acting import THEMED, admit, author, keys_of, operator, read_out, write
from tests.support import store_of


@pytest.fixture(scope="module", autouse=True)
def nine(_running_box):
    _running_box.settings["POCKETSOC_CORPUS_REVIEW_RATE"] = "1"
    return [author(_running_box, f"I am 3{n}. {THEMED[n % 3]}") for n in range(9)]


@pytest.fixture
def tenth(box):
    person = author(box, "I am 52. Work has been hard.", tier="D")
    admit(box)
    yield person
    destroy_keys(store_of(box), person.pseudo_id)


WITHDRAWALS = {
    "revoking": lambda person: person.consent("B"),
    "revoking and agreeing again": lambda person: (person.consent("A"), person.consent("C")),
    "deleting the thread": lambda person: person.call("DELETE", f"/v1/threads/{person.thread}"),
    "asking for deletion": lambda person: person.call("POST", "/v1/account/deletion"),
}


@pytest.mark.parametrize("withdraw", WITHDRAWALS.values(), ids=WITHDRAWALS)
@pytest.mark.slow
def test_a_withdrawal_closes_the_group_at_once_and_then_destroys_the_key(box, tenth, withdraw, monkeypatch):
    with monkeypatch.context() as patch:
        patch.delitem(box.delivery.consumers, box.app.queue("withdrawals"))
        withdraw(tenth)
        assert (read_out(box), len(keys_of(tenth))) == ([], 1)
    box.delivery._drain(box.app.queue("withdrawals"))
    assert keys_of(tenth) == []


@pytest.mark.slow
def test_a_lock_or_new_wording_closes_the_group_and_tier_c_does_not(box, tenth, monkeypatch):
    tenth.consent("C")
    assert len(read_out(box)) == 10
    function = box.functions["corpus-readout"]
    with monkeypatch.context() as patch:
        patch.setitem(function.env, "CONSENT_VERSION", "2")
        function.restart()
        assert read_out(box) == []
    function.restart()
    tenth.call("POST", "/v1/account/lock", {"passphrase": "a long and quiet walk home"})
    assert read_out(box) == []


def test_a_second_conversation_is_not_a_second_person(box, nine):
    thread = write(nine[0], "I feel lonely.")
    admit(box)
    assert len(keys_of(nine[0])) == 2
    assert read_out(box) == []
    destroy_keys(store_of(box), nine[0].pseudo_id, thread)


def test_export_writes_the_group_with_a_manifest_and_never_scans(box, tenth, nine, tmp_path):
    calls, path = [], tmp_path / "corpus.jsonl"
    # This leaves a delete marker, which must hide nothing.
    box.app.client("s3").delete_object(Bucket=box.app.bucket("corpus"), Key=keys_of(tenth)[0]["object"])
    box.aws_watchers.append(lambda call: calls.append(call.operation))
    assert main(["corpus", "export", "--sandbox", box.url, "-o", str(path)]) == 0
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    assert [line["group"]["ageBand"] for line in lines] == ["30 to 59"] * 10
    assert all(line["turns"][0]["text"].startswith("I am [AGE: 30 to 59].") for line in lines)
    assert not [p for p in (tenth, *nine) if p.pseudo_id in path.read_text() or p.thread in path.read_text()]
    manifest = json.loads((tmp_path / "corpus.manifest.json").read_text())
    assert (manifest["use"], manifest["forTraining"]) == (["statistics", "review"], False)
    assert (manifest["k"], manifest["l"], manifest["conversations"]) == (10, 3, 10)
    assert manifest["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()
    assert "Scan" not in calls


def test_an_entry_from_format_1_is_read_out_without_its_replies(box, tenth):
    table = store_of(box).table
    [entry] = table.query(tenth.pseudo_id, "corpus#")
    del entry["fromMemory"]
    table.write(table.put(entry | {"format": 1}))

    roles = {item["id"]: [turn["role"] for turn in item["turns"]] for item in read_out(box)}

    assert (roles.pop(entry["id"]), list(roles.values())) == (["user"], [["user", "assistant"]] * 9)


@pytest.mark.slow
def test_pages_of_a_group_that_fell_apart_meanwhile_are_not_kept(box, tenth, monkeypatch):
    monkeypatch.setattr(readout, "PAGE_BYTES", 3_000)
    ids = [item["id"] for item in read_out(box)]
    assert len(ids) == len(set(ids)) == 10
    connection, pages = operator(box), []

    def call_then_withdraw(*arguments, **named):
        pages.append(Connection.call(connection, *arguments, **named))
        destroy_keys(store_of(box), tenth.pseudo_id)
        return pages[-1]

    connection.call = call_then_withdraw
    assert list(CorpusReader(connection, "read")) == []
    assert 0 < len(pages[0]["items"]) < 10


def test_cohorts_cover_every_author_once_and_each_must_reach_k_alone(box, tenth):
    store = store_of(box)
    thirds = [owner for n in range(3) for owner in authors(store, POSITIONS * n // 3, POSITIONS * (n + 1) // 3)]
    assert sorted(thirds) == sorted(authors(store))
    assert len(thirds) == 10
    page = operator(box).call("read", cursor={"cohorts": 16})
    assert (page["items"], page["next"]["cohort"]) == ([], 1)
    with pytest.raises(Refused, match="invalid_request"):
        operator(box).call("read", cursor={"cohorts": 1, "offset": 3})


def test_review_reports_rates_and_withholds_a_conversation_with_a_miss(box, tenth, monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.StringIO("0\n0\nmany\n0\n7\n1\n"))
    assert main(["corpus", "review", "--sandbox", box.url]) == 0
    printed = capsys.readouterr().out
    assert "Over-redaction rate: 50.0% (1 of 2 replacements)" in printed
    assert printed.count("Type a number") == 2

    waiting = [item["id"] for item in CorpusReader(operator(box), "read-sample")]
    assert len(waiting) == 8
    assert not [each for each in waiting[1:] if each in printed]
    with pytest.raises(Refused, match="only 1 replacements"):
        operator(box).call("record-review", id=waiting[0], missed=0, overRedacted=2)
    with pytest.raises(Refused, match="not_found"):
        operator(box).call("record-review", id="unknown", missed=0, overRedacted=0)
    own = keys_of(tenth)[0]["id"]
    rates = operator(box).call("record-review", id=own, missed=2, overRedacted=0)
    assert rates["missRate"] == 2 / (2 + rates["replacements"] - rates["overRedacted"])
    assert read_out(box) == []
