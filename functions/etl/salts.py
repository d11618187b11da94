"""One random salt a month, in a table without backups or a stream, so that deleting one destroys it.

Use a salt only under the shard's lock that was held when it was read: a month is closed under all of them.
"""

import hashlib
import secrets
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from shared.aws.dynamo import ABSENT, Table
from shared.core.errors import Conflict

FORMAT = 1
SALTS = "salt"
WATERMARK = ("months", "open")


@dataclass(frozen=True, repr=False)
class Salt:
    value: str

    def anon_id(self, real_id: str) -> str:
        return hashlib.sha256((self.value + real_id).encode()).hexdigest()[-32:]


@dataclass(frozen=True)
class Salts:
    table: Table

    def living(self) -> dict[date, Salt]:
        return {date.fromisoformat(item["sk"]): Salt(item["salt"]) for item in self.table.query(SALTS)}

    def of(self, month: date) -> Salt:
        while (item := self.table.get(SALTS, str(month))) is None:
            new = {"pk": SALTS, "sk": str(month), "format": FORMAT, "salt": secrets.token_hex(32)}
            with suppress(Conflict):  # Another shard was first, and its salt stands.
                self.table.write(self.table.put(new, ABSENT))
        return Salt(item["salt"])

    def open_from(self) -> date:
        """The months before this one are closed."""
        item = self.table.get(*WATERMARK)
        return date.fromisoformat(item["from"]) if item else date.min

    def close_before(self, month: date) -> int:
        """Returns how many salts were destroyed."""
        if month > self.open_from():
            pk, sk = WATERMARK
            self.table.write(self.table.put({"pk": pk, "sk": sk, "format": FORMAT, "from": str(month)}))
        doomed = [str(earlier) for earlier in self.living() if earlier < month]
        self.table.delete_many(SALTS, doomed)
        return len(doomed)
