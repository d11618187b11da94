"""One audit: every check on a month of analytics and on a sample of the corpus. Only rates leave it."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Annotated

from pydantic import Field

from functions.audit import linking, sample, singling_out
from functions.audit.figures import ABOUT_AND_LIMIT, Check, Outcomes, Tally, figure
from functions.audit.guessing import guess
from functions.audit.rescan import numbered_tokens, rescan
from shared.analytics.audit_results import AuditResult, record_audit
from shared.analytics.database import Database
from shared.core.deadline import Deadline
from shared.core.errors import Problem
from shared.core.models import Model
from shared.core.runtime import Clock
from shared.pii.detector import Detector
from shared.pii.spans import EntityType
from shared.services.claude import Claude

SECONDS_FOR_A_MODEL = 240
_CORPUS_TAG = re.compile(r"\[(?:DETAIL|AGE|REGION|JOB|SCHOOL)(?:: [^\]]*)?\]")


class Conversation(Model):
    written: list[str] = Field(repr=False)
    replies: list[str] = Field(repr=False)
    in_small_group: bool


class Request(Model):
    month: str | None = Field(None, pattern=r"^20\d\d-(0[1-9]|1[0-2])$")
    corpus: list[Conversation] | None = None
    """The command brings it from the read-out, so this function needs no right to the corpus or to anyone's keys."""
    limits: dict[Check, Annotated[float, Field(ge=0, le=1)]] = Field(default_factory=dict)
    use_model: bool = True
    record: bool = True


@dataclass(frozen=True)
class Auditor:
    database: Database
    detector: Detector
    claude: Claude | None
    now: Clock

    def run(self, request: Request, deadline: Deadline) -> AuditResult:
        claude = self.claude if request.use_model else None
        month, analytics = self._analytics(request, claude, deadline)
        sources = {"analytics": analytics, "corpus": self._corpus(request.corpus, claude, deadline)}
        figures = [
            figure(source, check, outcome, request.limits.get(check, ABOUT_AND_LIMIT[check][1]))
            for source, outcomes in sources.items()
            for check, outcome in outcomes.items()
        ]
        if all(each.not_measured for each in figures):
            detail = f"Analytics holds no text and too few people for {month:%Y-%m}. Has the etl job run?"
            raise Problem(409, "nothing_to_audit", detail)
        result = AuditResult(day=self.now().date(), month=month, figures=figures)
        if request.record:
            with self.database.connect(deadline) as connection:
                record_audit(connection, result)
        return result

    def _analytics(self, request: Request, claude: Claude | None, deadline: Deadline) -> tuple[date, Outcomes]:
        with self.database.connect(deadline) as connection:
            month = date.fromisoformat(f"{request.month}-01") if request.month else sample.default_month(connection)
            month = month or self.now().date().replace(day=1)
            users, writers = (sample.authors(connection, month, with_text=each) for each in (False, True))
            texts, days = sample.texts(connection, month), sample.days_written(connection, month)
            recurring, people, other_months = sample.recurring_ids(connection, month)
        pairs = [(linking.text_of(early), linking.text_of(late)) for early, late in linking.halves(writers)]
        return month, {
            Check.SAME_IDS: Tally(recurring, people) if other_months else "there is no other month",
            Check.NUMBERED_TOKENS: numbered_tokens(texts),
            Check.STYLE: linking.by_style(writers),
            Check.USAGE: linking.by_usage(users),
            Check.KNOWN_DAYS: singling_out.by_days(days),
            Check.KNOWN_WORDS: singling_out.by_words(writers),
            **rescan(self.detector, texts),
            **guess(claude, pairs, deadline.within(SECONDS_FOR_A_MODEL)),
        }

    def _corpus(self, corpus: list[Conversation] | None, claude: Claude | None, deadline: Deadline) -> Outcomes:
        if not corpus:
            return {Check.DETAILS: "it has no group to read out" if corpus == [] else "--corpus-function was not given"}
        texts = [_untagged(text) for each in corpus for text in (*each.written, *each.replies)]
        pairs = [
            (_untagged("\n".join(each.written[:middle])), _untagged("\n".join(each.written[middle:])))
            for each in corpus
            if (middle := len(each.written) // 2)
        ]
        return {
            Check.SMALL_GROUPS: Tally(sum(each.in_small_group for each in corpus), len(corpus)),
            **rescan(self.detector, texts[: sample.TEXTS], expected=frozenset({EntityType.DATE})),  # They are shifted.
            **guess(claude, pairs, deadline.within(SECONDS_FOR_A_MODEL)),
        }


def _untagged(text: str) -> str:
    """A tag such as [AGE: 30s] is shown on purpose, and its group covers it. The audit is of the prose around it."""
    return _CORPUS_TAG.sub("[REDACTED]", text)
