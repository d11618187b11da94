"""The runbook's restore. A sandbox's tables keep their names, so the replaced table is a copy under another."""

import re
import shlex
from pathlib import Path

import pytest

from pocketsoc.cli import main
from pocketsoc.operator.restore.findings import Doubt, Mend
from pocketsoc.sandbox.visitor import Visitor
from shared.aws.dynamo import to_wire
from tests.functions.deletion.erasing import TOMBSTONE, ask, backup, names_held_for, receipt_of, without_analytics
from tests.support import items_of, store_of

pytestmark = pytest.mark.slow

RUNBOOK = (Path(__file__).parents[3] / "docs/runbook.md").read_text()
COMMANDS = dict(re.findall(r"^ *pocketsoc after-restore --restored (\w+) ((?:.*\\\n)*.*)", RUNBOOK, re.MULTILINE))
PASSPHRASE, NEW_PASSPHRASE = "a long and unusual passphrase of seven words", "quite another phrase that nobody guesses"


@pytest.fixture
def box(new_box, monkeypatch):
    box = new_box(HAIKU="off")
    without_analytics(box, monkeypatch)
    box.advance(days=-31)  # The command reads the real clock.
    return box


@pytest.fixture
def after_restore(box, monkeypatch, capsys):
    """Runs the runbook's own command, and returns its counts or its error."""
    sessions = {"APP": box.app.session(), "RECOVERY": box.identity.session()}

    def name(table):
        return table[1] if table[2] or f"{table[1]}-old" not in box.copies else f"{table[1]}-old"

    def run(restored, *more, without=None):
        line = re.sub(r"pocketsoc-(\w+)(-2)?", name, COMMANDS[restored].replace("\\\n", " "))
        line = re.sub(rf"{without} \S+", "", line) if without else line
        with monkeypatch.context() as patch:
            patch.setattr("boto3.Session", lambda profile_name: sessions[profile_name])
            status = main(["after-restore", "--restored", restored, *shlex.split(line), *more])
        out, err = capsys.readouterr()
        return err if status else {what: int(n) for n, what in re.findall(r"^ +([1-9]\d*) (.+)", out, re.MULTILINE)}

    box.copies = set()
    return run


def back_up(box, account, table):
    put_back = backup(account, table)

    def restore():
        box.copies.add(account.create_table(f"{table}-old"))
        client = account.client("dynamodb")
        for item in account.items(table):
            client.put_item(TableName=f"{table}-old", Item=to_wire(item))
        put_back()

    return restore


def write(person, text="A quiet walk helped.", **thread_fields):
    person.say(thread := person.new_thread(**thread_fields), text, onPii="abstract")
    return thread


def lose(person, prefix):
    doomed = [item["sk"] for item in items_of(person) if item["sk"].startswith(prefix)]
    store_of(person.box).table.delete_many(person.pseudo_id, doomed)


def seen_by(person):
    threads = person.everything("/v1/threads")
    settings = {name: person.call("GET", f"/v1/account/{name}") for name in ("consent", "retention", "sharing")}
    return settings, person.everything("/v1/roots"), {each["id"]: person.messages(each["id"]) for each in threads}


def test_the_reflection_table(box, after_restore):
    writer, unlocker, afresh, hesitant, erased, harmed = (Visitor(box) for _ in range(6))
    writer.consent("C")
    regretted, kept = write(writer), write(writer, "I wrote to ada@example.org today.", keepWords=True)
    root = writer.call("POST", "/v1/roots", {"text": "Go slowly."})["id"]
    writer.call("PUT", "/v1/account/sharing", {"types": ["MEDICAL"]})
    for person in (unlocker, afresh, hesitant, erased, harmed):
        write(person)
    for person in (unlocker, afresh, hesitant):
        person.call("POST", "/v1/account/lock", {"passphrase": PASSPHRASE})
    for person in (afresh, hesitant):
        person.call("POST", "/v1/account/lock/reset")
    restore = back_up(box, box.app, "reflections")

    writer.consent("A")
    writer.call("DELETE", f"/v1/threads/{regretted}")
    writer.call("DELETE", f"/v1/roots/{root}")
    writer.call("PUT", "/v1/account/sharing", {"types": []})
    writer.call("PUT", "/v1/account/retention", {"conversationDays": 60, "applyToExisting": True})
    writer.say(kept, "Then to ben@example.org.")
    unlocker.call("POST", "/v1/account/lock/remove", {"passphrase": PASSPHRASE})
    hesitant.call("DELETE", "/v1/account/lock/reset")
    code = ask(erased)
    box.advance(days=31)
    for job in ("keys", "deletion"):
        box.run_job(job)
    write(afresh, "A new beginning.")
    write(newcomer := Visitor(box))
    people = (writer, unlocker, afresh, harmed, newcomer)
    before, receipt = [seen_by(person) for person in people], receipt_of(erased, code)
    lose(harmed, "message#")
    restore()

    unchecked = after_restore("app", without="--replaced-reflection-table")
    assert (unchecked[Doubt.NO_REFLECTIONS], unchecked[Mend.RESET_DROPPED], unchecked.get("in step")) == (6, 2, None)
    assert "swapped" in after_restore(
        "app", "--reflection-table", "reflections-old", "--replaced-reflection-table", "reflections", "--apply"
    )
    stored, planned = box.app.items("reflections"), after_restore("app")
    assert box.app.items("reflections") == stored
    once = (Mend.ERASE_AGAIN, Mend.JOINED, Mend.CONSENT, Mend.SETTINGS, Mend.STARTED_AFRESH, Mend.DELETED)
    assert {mend: planned[mend] for mend in (*once, Mend.RECOVERED)} == dict.fromkeys((*once, Mend.RECOVERED), 1)
    assert after_restore("app", "--apply") == planned
    assert after_restore("app") == {"in step": 6, Mend.RECOVERED: 1}

    box.run_job("keys")
    assert [seen_by(person) for person in people] == before
    assert hesitant.call("GET", "/v1/account/lock")["locked"]
    assert (names_held_for(erased), receipt_of(erased, code)) == (TOMBSTONE, receipt)
    writer.say(kept, "And to cleo@example.org.")
    prompt = box.claude.requests[-1].body.decode()
    assert re.findall(r"(?:wrote|Then|And) to \[EMAIL_(\d)\]", prompt) == ["1", "2", "3"]


def test_what_cannot_be_told_from_a_deletion_is_left_to_the_operator(box, after_restore):
    person, wiped = Visitor(box), Visitor(box)
    person.call("POST", "/v1/roots", {"text": "Go slowly."})
    write(person)
    write(wiped)
    wiped.consent("C")
    before = seen_by(person), seen_by(wiped)[2]
    restore = back_up(box, box.app, "reflections")
    wiped.consent("A")
    lose(person, "memory#")
    lose(person, "thread#")
    lose(wiped, "account")
    restore()

    assert after_restore("app") == {Mend.DELETED: 1, Mend.RECOVERED: 1, Mend.CONSENT: 1, Doubt.ACCOUNT_LOST: 1}
    assert after_restore("app", "--damaged", "memory", "--apply")[Doubt.MAYBE_DELETED] == 1
    assert (seen_by(person), seen_by(wiped)[2]) == before
    assert seen_by(wiped)[0]["consent"]["tier"] == "A"


def test_the_key_table(box, after_restore):
    changer, harmed, withdrawn = (Visitor(box) for _ in range(3))
    for person in (changer, harmed, withdrawn):
        write(person)
    changer.call("POST", "/v1/account/lock", {"passphrase": PASSPHRASE})
    keys = store_of(box).keys.table
    keys.write(keys.put({"pk": withdrawn.pseudo_id, "sk": "corpus#1", "id": "1"}))
    restore = back_up(box, box.app, "keys")
    changer.call("PUT", "/v1/account/lock", {"passphrase": PASSPHRASE, "newPassphrase": NEW_PASSPHRASE})
    write(newcomer := Visitor(box))
    before = seen_by(harmed), seen_by(newcomer)
    keys.delete_many(withdrawn.pseudo_id, ["corpus#1"])
    keys.delete_many(harmed.pseudo_id, ["keyring"])
    restore()

    assert after_restore("app", without="--replaced-key-table")[Doubt.OLD_KEYS] == 2
    assert after_restore("app", "--apply") == {Mend.KEYS: 1, Mend.JOINED: 1, Mend.DELETED: 1, "in step": 1}
    box.advance(minutes=6)  # Past the cache of keys.
    assert (seen_by(harmed), seen_by(newcomer)) == before
    assert changer.request("POST", "/v1/account/unlock", {"passphrase": PASSPHRASE}).status_code == 403
    changer.call("POST", "/v1/account/unlock", {"passphrase": NEW_PASSPHRASE})
    assert names_held_for(withdrawn)["keys"] == ["keyring"]


def test_the_mapping_table(box, after_restore):
    payer, erased, harmed, doubled = (Visitor(box) for _ in range(4))
    erased.subscribe()
    restore, first_id = back_up(box, box.identity, "mapping"), doubled.pseudo_id
    ask(erased)
    box.advance(days=31)
    box.run_job("deletion")
    payer.sign_in()
    payer.subscribe()
    write(newcomer := Visitor(box))
    for item in box.identity.items("mapping"):
        if item.get("pseudoId") in (harmed.pseudo_id, doubled.pseudo_id):
            key = to_wire({"pk": item["pk"], "sk": item["sk"]})
            box.identity.client("dynamodb").delete_item(TableName="mapping", Key=key)
    doubled.sign_in()
    assert doubled.pseudo_id != first_id
    restore()

    unchecked = after_restore("identity", without="--replaced-mapping-table")
    assert (unchecked[Doubt.NO_IDENTITY], unchecked.get("in step")) == (1, None)
    found = after_restore("identity", "--apply")
    assert found == {Mend.JOINED: 2, Mend.IDENTITY: 2, Mend.RECOVERED: 2, Doubt.TWO_JOURNALS: 1}
    again = [Visitor(box, person.user_id) for person in (newcomer, harmed, doubled, payer)]
    assert [each.pseudo_id for each in again] == [newcomer.pseudo_id, harmed.pseudo_id, first_id, payer.pseudo_id]
    assert again[3].tier != "free"
    mapping = box.identity.items("mapping")
    assert erased.user_id not in str(mapping)
    assert [item["sk"] for item in mapping if item.get("pseudoId") == erased.pseudo_id] == ["slot"]
