"""Connections to the analytics database: by a DSN or, deployed, by IAM authentication over verified TLS."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from pydantic import Field

from shared.analytics.migrate import migrate
from shared.core.deadline import Deadline
from shared.core.runtime import Runtime
from shared.core.settings import BadSettings, Settings

Connection = psycopg.Connection[Any]
CONNECT_SECONDS = 35  # A paused Aurora takes about 15 to wake, and longer after a day asleep.
FIRST_PAUSE_SECONDS = 0.5


class AnalyticsSettings(Settings):
    analytics_dsn: str | None = Field(None, repr=False)
    analytics_host: str | None = None
    analytics_port: int = 5432
    analytics_database: str = "analytics"
    analytics_user: str = "pocketsoc_etl"
    analytics_ca_file: str | None = None
    analytics_admin_secret: str | None = None
    """Only for the function that migrates on deploy: IAM cannot sign anyone in before the roles exist."""
    analytics_patience_seconds: float = Field(90, ge=0)


class Database:
    def __init__(self, runtime: Runtime) -> None:
        self._settings = settings = AnalyticsSettings.from_env(runtime.env)
        if not settings.analytics_dsn and not (settings.analytics_host and settings.analytics_ca_file):
            raise BadSettings(
                "set POCKETSOC_ANALYTICS_DSN, or both POCKETSOC_ANALYTICS_HOST and POCKETSOC_ANALYTICS_CA_FILE"
            )
        self._rds: Any = None if settings.analytics_dsn else runtime.aws.client("rds")
        self._admin = runtime.secret(settings.analytics_admin_secret) if settings.analytics_admin_secret else None
        self._migrated = False

    @contextmanager
    def connect(self, deadline: Deadline | None = None) -> Iterator[Connection]:
        """An autocommit connection to the current schema. It is not kept, since an open one keeps Aurora awake."""
        with self._open(deadline) as connection:
            if not self._migrated:
                migrate(connection)
                self._migrated = True
            yield connection

    def migrate(self, deadline: Deadline | None = None) -> list[str]:
        with self._open(deadline) as connection:
            return migrate(connection)

    def _open(self, deadline: Deadline | None) -> Connection:
        seconds = self._settings.analytics_patience_seconds
        patience = deadline.within(seconds) if deadline else Deadline.after(seconds)
        pause = FIRST_PAUSE_SECONDS
        while True:
            try:
                return psycopg.connect(autocommit=True, connect_timeout=CONNECT_SECONDS, **self._parameters())
            except psycopg.OperationalError:
                if patience.seconds_left <= pause:
                    raise
            time.sleep(pause)
            pause *= 2

    def _parameters(self) -> dict[str, Any]:
        settings = self._settings
        if settings.analytics_dsn:
            return {"conninfo": settings.analytics_dsn}
        host, port, user = settings.analytics_host, settings.analytics_port, settings.analytics_user
        if self._admin:
            secret = json.loads(self._admin())
            user, password = secret["username"], secret["password"]
        else:
            password = self._rds.generate_db_auth_token(DBHostname=host, Port=port, DBUsername=user)
        return {
            "host": host,
            "port": port,
            "dbname": settings.analytics_database,
            "user": user,
            "password": password,
            "sslmode": "verify-full",
            "sslrootcert": settings.analytics_ca_file,
        }
