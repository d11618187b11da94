"""One batch: read, scrub, check again, load, and only then clear the markers. Plaintext goes no further than here."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date

from botocore.exceptions import BotoCoreError, ClientError

from functions.etl.convex import with_convex_values
from functions.etl.extract import Extraction
from functions.etl.load import load_rows
from functions.etl.locks import holding
from functions.etl.pending import Portion, subject_of
from functions.etl.rows import FeedbackRow, MessageRow, Row, text_of
from functions.etl.runs import Run
from functions.etl.wiring import Deps
from shared.analytics.unnumbered import Unnumbered
from shared.aws.dynamo import Item
from shared.core.errors import Unavailable
from shared.core.log import log_failure
from shared.sealing.keys import is_damaged_key
from shared.store.vault import Overwrite, Suspended


@dataclass(repr=False)
class Entry:
    marker: Item
    rows: list[Row] = field(default_factory=list)
    is_bad: bool = False

    def reject(self, error: Exception) -> None:
        """A service's failure is not the record's fault: it fails the step, and the marker stays."""
        if isinstance(error, BotoCoreError | ClientError | Unavailable | MemoryError) and not is_damaged_key(error):
            raise error
        log_failure("etl_record_set_aside", error)
        self.rows, self.is_bad = [], True


@dataclass(repr=False, eq=False)
class Prepared:
    portion: Portion
    entries: list[Entry]
    extraction: Extraction | None = None


def prepare(deps: Deps, portion: Portion, open_from: date) -> Prepared:
    if deps.convex:
        portion = with_convex_values(deps.convex, portion, deps.store.now())
    prepared = Prepared(portion, [Entry(marker) for marker in portion.markers])
    for entry in prepared.entries:
        try:
            prepared.extraction = prepared.extraction or Extraction(deps.store, portion, open_from)
            entry.rows = prepared.extraction.rows(entry.marker)
        except Exception as error:
            entry.reject(error)
    return prepared


def export_batch(deps: Deps, run: Run, shard: int, batch: Sequence[Prepared]) -> set[str]:
    """Returns the people who were left out because something of theirs changed meanwhile."""
    _scrub(deps, [(entry, row) for each in batch for entry in each.entries for row in entry.rows if text_of(row)])
    with holding(run.connection, shard):
        standing = [each for each in batch if each.portion.is_unchanged()]
        entries = [entry for each in standing for entry in each.entries]
        counts = load_rows(run.connection, [row for entry in entries for row in entry.rows], deps.salts.of)
        run.add(counts + Counter("set_aside" if entry.is_bad else "skipped" for entry in entries if not entry.rows))
    for each in standing:
        _settle(deps, each)
    return {each.portion.owner for each in batch if each not in standing}


def _scrub(deps: Deps, unscrubbed: Sequence[tuple[Entry, Row]]) -> None:
    if not unscrubbed:
        return
    scrubber = deps.scrubber()
    # A comment is not known to be pre-screened, and is exported in any tier: it gets the lower threshold too.
    texts = [(text_of(row) or "", not isinstance(row, MessageRow) or row.pre_screened) for _, row in unscrubbed]
    try:
        results = scrubber.scrub(texts)
    except Exception as error:
        if len(unscrubbed) == 1:
            unscrubbed[0][0].reject(error)
        else:
            for one in unscrubbed:
                _scrub(deps, [one])
        return
    for (_, row), scrubbed in zip(unscrubbed, results, strict=True):
        if isinstance(row, MessageRow):
            row.scrubbed_text, row.has_pii = Unnumbered(scrubbed.text), bool(scrubbed.entity_types)
            row.entity_types = [kind.value for kind in scrubbed.entity_types]
        elif isinstance(row, FeedbackRow):
            row.feedback_comment_scrubbed = Unnumbered(scrubbed.text)


def _settle(deps: Deps, prepared: Prepared) -> None:
    bad = {subject_of(entry.marker) for entry in prepared.entries if entry.is_bad}
    if prepared.extraction and (receipts := [r for r in prepared.extraction.receipts if r.sort_key not in bad]):
        with suppress(Suspended):
            prepared.extraction.vault.write(*map(Overwrite, receipts))
    prepared.portion.clear([entry.marker for entry in prepared.entries if not entry.is_bad])
    for entry in prepared.entries:
        if entry.is_bad:
            prepared.portion.set_aside(entry.marker, deps.store.now())
