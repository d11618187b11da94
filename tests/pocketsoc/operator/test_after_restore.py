import pytest

from pocketsoc.cli import main
from pocketsoc.operator.restore.findings import Doubt
from pocketsoc.sandbox.visitor import Visitor
from tests.functions.bridge.acting import slot_of
from tests.functions.deletion.erasing import (
    DELETION,
    TOMBSTONE,
    analytics_acts,
    ask,
    backup,
    content_of,
    names_held_for,
    plant,
    state_of,
    without_analytics,
)

pytestmark = pytest.mark.slow


@pytest.fixture
def box(new_box, monkeypatch):
    box = new_box()
    without_analytics(box, monkeypatch)
    box.advance(days=-31)  # The command reads the real clock, which each test has caught up with when it runs.
    return box


@pytest.fixture
def after_restore(box, monkeypatch, capsys):
    sessions = {"app": box.app.session(), "identity": box.identity.session()}

    def run(restored, *more):
        profiles = ["--app-profile", "app", "--identity-profile", "identity"]
        tables = ["--reflection-table", "reflections", "--key-table", "keys", "--mapping-table", "mapping"]
        with monkeypatch.context() as patch:
            patch.setattr("boto3.Session", lambda profile_name: sessions[profile_name])
            status = main(["after-restore", "--restored", restored, *profiles, *tables, *more])
        out, err = capsys.readouterr()
        return err if status else [" ".join(line.split()) for line in out.splitlines() if line.split()[0] != "0"]

    return run


def finish(box, erased):
    analytics_acts(erased)
    box.advance(minutes=5)
    box.run_job("holds")
    box.run_job("deletion")


def test_restoring_the_apps_tables_revives_nobody_and_loses_no_request_or_cancel(box, after_restore):
    erased, asked, cancelled = (plant(Visitor(box)) for _ in range(3))
    ask(cancelled)
    intact, restores = content_of(cancelled), [backup(box.app, table) for table in ("reflections", "keys")]
    ask(erased)
    cancelled.call("DELETE", DELETION)
    box.advance(days=31)
    ask(asked)
    box.run_job("deletion")
    for restore in restores:
        restore()

    found = ["1 to erase again", "1 to suspend again", "1 to cancel again"]
    unchecked = f"2 {Doubt.NO_REFLECTIONS}"
    assert after_restore("app") == [*found, unchecked, "Nothing was changed: add --apply."]
    assert state_of(erased) == "active"
    assert after_restore("app", "--apply")[:3] == found
    finish(box, erased)
    assert names_held_for(erased) == TOMBSTONE
    assert (state_of(asked), slot_of(asked)["state"]) == ("suspended", "held")
    assert (state_of(cancelled), content_of(cancelled)) == ("active", intact)
    assert after_restore("app") == [unchecked, "1 in step"]

    restores[1]()
    assert after_restore("app", "--apply")[0] == "1 to erase again"
    finish(box, erased)
    assert names_held_for(erased) == TOMBSTONE
    assert "ResourceNotFound" in after_restore("app", "--key-table", "mistyped")


def test_restoring_the_mapping_table_revives_no_identity(box, after_restore):
    erased, asked = Visitor(box), Visitor(box)
    ask(erased)
    restore = backup(box.identity, "mapping")
    box.advance(days=31)
    ask(asked)
    box.run_job("deletion")
    restore()
    assert slot_of(erased)["clerkUserId"] == erased.user_id

    assert after_restore("identity", "--apply")[:2] == ["1 to erase again", "1 to hold or release again"]
    finish(box, erased)
    assert (slot_of(erased)["clerkUserId"], slot_of(asked)["state"]) == (None, "held")
    assert names_held_for(erased) == TOMBSTONE
