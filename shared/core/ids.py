"""An id is 32 hex digits and begins with its time of creation, so a range of ids is a range of time."""

import secrets
from datetime import UTC, datetime, timedelta

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MICROSECOND = timedelta(microseconds=1)
TIME_DIGITS = 14


def new_id(now: datetime) -> str:
    return first_id_at(now)[:TIME_DIGITS] + secrets.token_hex(9)


def time_of(record_id: str) -> datetime:
    return EPOCH + int(record_id[:TIME_DIGITS], 16) * MICROSECOND


def first_id_at(moment: datetime) -> str:
    return f"{(moment - EPOCH) // MICROSECOND:0{TIME_DIGITS}x}".ljust(32, "0")
