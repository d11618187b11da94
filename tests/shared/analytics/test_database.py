import json
import re
from datetime import UTC, datetime
from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from pocketsoc.sandbox import postgres
from shared.analytics import database
from shared.analytics.database import Database
from shared.analytics.migrate import FOLDER, migrate
from shared.core.runtime import Runtime
from shared.core.settings import BadSettings
from tests.functions.etl.looking import write
from tests.support import at_once

MANUAL = Path(__file__).parents[3] / "docs" / "analytics.md"
AURORA = {"HOST": "analytics.invalid", "CA_FILE": "rds.pem"}


def database_with(aws=None, **settings):
    env = {f"POCKETSOC_ANALYTICS_{name}": value for name, value in settings.items()}
    return Database(Runtime(env, aws, lambda: datetime.now(UTC)))


def test_simultaneous_migrations_apply_each_file_once():
    dsn = postgres.new_database()
    applied = at_once(4, lambda _: database_with(DSN=dsn).migrate())
    assert sorted(applied) == [[], [], [], sorted(file.stem for file in FOLDER.glob("*.sql"))]


def test_a_failing_migration_leaves_nothing_half_done(tmp_path):
    (tmp_path / "0001_good.sql").write_text("CREATE TABLE first (n int);")
    (tmp_path / "0002_bad.sql").write_text("CREATE TABLE second (n no_such_type);")
    with psycopg.connect(postgres.new_database(), autocommit=True) as connection:
        with pytest.raises(psycopg.errors.UndefinedObject):
            migrate(connection, tmp_path)
        (tmp_path / "0002_bad.sql").write_text("CREATE TABLE second (n int);")
        assert migrate(connection, tmp_path) == ["0001_good", "0002_bad"]


def test_the_etl_role_is_enough_and_the_analyst_can_only_read_sorted_views(box, person):
    owner_dsn = box.analytics_dsn
    assert "0001_anonymous_rows" in box.functions["etl"].invoke({"step": "migrate"})["applied"]
    box.settings["POCKETSOC_ANALYTICS_DSN"] = make_conninfo(owner_dsn, user="pocketsoc_etl")
    box.functions["etl"].restart()
    thread, _ = write(person, tier="D")
    person.call("POST", f"/v1/threads/{thread}/feedback", {"rating": 4})
    person.call("DELETE", f"/v1/threads/{person.new_thread()}")
    for _ in range(2):
        write(person, thread=thread)
        box.run_job("observations")
        assert box.run_job("etl")["status"] == "succeeded"

    with psycopg.connect(make_conninfo(owner_dsn, user="pocketsoc_analyst"), autocommit=True) as analyst:
        ids = analyst.execute("SELECT anon_message_id FROM anon_messages").fetchall()
        assert (len(ids), ids) == (6, sorted(ids))
        examples = re.findall(r"```sql\n(.*?)```", MANUAL.read_text(), re.DOTALL)
        assert [bool(analyst.execute(example).fetchall()) for example in examples] == [True] * 4
        for refused in ("DELETE FROM anon_messages", "SELECT xmin FROM public.anon_messages", "CREATE TABLE t ()"):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                analyst.execute(refused)


@pytest.fixture
def waking(monkeypatch):
    """A database that refuses two connections. The list holds what each attempt asked for; none leaves the process."""
    dsn, connect, attempts = postgres.new_database(), psycopg.connect, []

    def attempt(**parameters):
        attempts.append(parameters)
        if len(attempts) <= 2:
            raise psycopg.OperationalError
        return connect(dsn, autocommit=True)

    monkeypatch.setattr(psycopg, "connect", attempt)
    monkeypatch.setattr(database, "FIRST_PAUSE_SECONDS", 0.01)
    return attempts


def test_deployed_it_waits_for_aurora_and_signs_in_by_iam_over_verified_tls(box, waking):
    with database_with(box.app.session(), **AURORA).connect() as connection:
        assert connection.execute("SELECT count(*) FROM etl_runs").fetchone() == (0,)
    asked = waking[2]
    assert (asked["sslmode"], asked["sslrootcert"], asked["user"]) == ("verify-full", "rds.pem", "pocketsoc_etl")
    assert asked["password"].startswith("analytics.invalid:5432/?Action=connect&DBUser=pocketsoc_etl")


def test_the_migrating_function_signs_in_as_the_owner(box, waking):
    secret = box.app.create_secret("owner", json.dumps({"username": "owner", "password": "made-up"}))
    assert database_with(box.app.session(), **AURORA, ADMIN_SECRET=secret).migrate()
    assert (waking[2]["user"], waking[2]["password"]) == ("owner", "made-up")


def test_patience_ends(waking):
    with pytest.raises(psycopg.OperationalError):
        database_with(DSN="unused", PATIENCE_SECONDS="0").migrate()
    assert len(waking) == 1


def test_a_host_without_certificates_is_refused():
    with pytest.raises(BadSettings, match="POCKETSOC_ANALYTICS_CA_FILE"):
        database_with(HOST="analytics.invalid")
