"""Step six: what reviewers found in the sample."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pydantic import Field

from shared.analytics.database import Database
from shared.core.errors import NotFound, Problem
from shared.core.models import Id, Model


class Verdict(Model):
    id: Id
    missed: int = Field(ge=0, le=100_000)
    """Personal details that are still in the text."""
    over_redacted: int = Field(ge=0)
    """Replacements that, to judge by their context, hid nothing personal."""


class Rates(Model):
    reviewed: int
    with_a_miss: int
    replacements: int
    missed: int
    over_redacted: int
    miss_rate: float | None
    """Of all personal details, hidden or not."""
    over_redaction_rate: float | None
    """Of all replacements."""


@dataclass(frozen=True)
class Reviews:
    database: Database

    def offer(self, replacements: Mapping[str, int]) -> None:
        with self.database.connect() as connection:
            insert = "INSERT INTO corpus_reviews VALUES (%s, %s) ON CONFLICT DO NOTHING"
            connection.cursor().executemany(insert, list(replacements.items()))

    def misses(self, ids: Sequence[str]) -> dict[str, int]:
        """For each of these conversations that has been reviewed, how many details were missed."""
        if not ids:
            return {}
        select = "SELECT conversation_id, missed FROM corpus_reviews WHERE conversation_id = ANY(%s) AND missed >= 0"
        with self.database.connect() as connection:
            return dict(connection.execute(select, [list(ids)]).fetchall())

    def record(self, verdict: Verdict) -> Rates:
        with self.database.connect() as connection:
            select = "SELECT replacements FROM corpus_reviews WHERE conversation_id = %s"
            if (offered := connection.execute(select, [verdict.id]).fetchone()) is None:
                raise NotFound
            if verdict.over_redacted > offered[0]:
                raise Problem(422, "invalid_request", f"overRedacted: there are only {offered[0]} replacements")
            update = "UPDATE corpus_reviews SET missed = %s, over_redacted = %s WHERE conversation_id = %s"
            connection.execute(update, [verdict.missed, verdict.over_redacted, verdict.id])
        return self.rates()

    def rates(self) -> Rates:
        select = """
            SELECT count(*), count(*) FILTER (WHERE missed > 0), sum(replacements), sum(missed), sum(over_redacted)
            FROM corpus_reviews WHERE missed IS NOT NULL
        """
        with self.database.connect() as connection:
            [totals] = connection.execute(select).fetchall()
        reviewed, with_a_miss, replacements, missed, over_redacted = (total or 0 for total in totals)
        personal = replacements - over_redacted + missed
        return Rates(
            reviewed=reviewed,
            with_a_miss=with_a_miss,
            replacements=replacements,
            missed=missed,
            over_redacted=over_redacted,
            miss_rate=missed / personal if personal else None,
            over_redaction_rate=over_redacted / replacements if replacements else None,
        )
