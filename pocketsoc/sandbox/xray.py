"""Everything that each party holds, read back from it, with nothing filtered."""

import base64
import json
from typing import Any

import psycopg
from psycopg import sql
from psycopg.rows import dict_row

from pocketsoc.sandbox.cloud import CloudAccount
from pocketsoc.sandbox.sandbox import Sandbox


def xray(box: Sandbox) -> dict[str, Any]:
    contents = {
        "identity": _account(box, box.identity),
        "app": _account(box, box.app),
        "analytics": analytics_rows(box.analytics_dsn) if box.has_analytics else {},
        **{holder: stand_in.received() for holder, stand_in in box.stand_ins.items()},
        "logs": list(box.logs.lines),
    }
    return dict(json.loads(json.dumps(contents, default=_readable)))


def analytics_rows(dsn: str) -> dict[str, list[dict[str, Any]]]:
    with psycopg.connect(dsn, row_factory=dict_row) as connection:
        tables = connection.execute("SELECT tablename FROM pg_tables WHERE schemaname = current_schema() ORDER BY 1")
        names = [row["tablename"] for row in tables.fetchall()]
        select = sql.SQL("SELECT * FROM {}")
        return {name: connection.execute(select.format(sql.Identifier(name))).fetchall() for name in names}


def _account(box: Sandbox, account: CloudAccount) -> dict[str, Any]:
    return {
        **{table: account.items(table) for table in account.tables},
        **{bucket.removesuffix(f"-{account.id}"): account.objects(bucket) for bucket in account.buckets},
        "sent": [entry for entry in list(box.delivery.sent) if box.functions[entry["from"]].account is account],
    }


def _readable(value: object) -> str:
    """Bytes that are text are shown as text, so that base64 cannot hide a leak."""
    if not isinstance(value, bytes):
        return str(value)
    try:
        return value.decode()
    except UnicodeDecodeError:
        return base64.b64encode(value).decode()
