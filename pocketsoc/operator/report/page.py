"""The transparency page."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from html import escape
from pathlib import Path
from typing import Any

from pocketsoc.operator.report.charts import Bar, bar_chart

TIERS = {"A": "A: usage counts", "B": "B: observations", "C": "C: scrubbed text", "D": "D: research"}


def render(report: Any) -> str:
    title = escape(f"Privacy in {report['year']}")
    style = Path(__file__).with_name("report.css").read_text("utf-8")
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>{style}</style>
<main>
<h1>{title}</h1>
<p>What we released about the people who write here, what they agreed to, and how many we erased.
As of {escape(report["asOf"])}.</p>
<h2>Privacy budget spent</h2>
{_budget(report["balances"])}
<h2>Consent tiers</h2>
{_tiers(report["tiers"])}
<h2>Erasures completed</h2>
{_erasures(report["erasures"])}
<h2>Can anyone be identified?</h2>
{_audit(report.get("audit"))}
<h2>Every release</h2>
{_ledger(report["releases"])}
<h2>What the budget does not cover</h2>
<p>Scrubbed text, the corpus and the rows that analysts read are de-identified, but they are not differentially
private. Neither are the number of erasures and the audit's rates.</p>
</main>
</html>
"""


def _total(amounts: Iterable[str]) -> str:
    return f"{sum(map(Decimal, amounts), Decimal()).normalize():f}"


def _budget(balances: Any) -> str:
    spent, allowed, delta = (_total(each[name] for each in balances) for name in ("spent", "allowed", "deltaSpent"))
    bars = [
        Bar(b["budget"].title(), float(b["spent"]), f"{_total([b['spent']])} of {b['allowed']}", float(b["allowed"]))
        for b in balances
    ]
    return f"""<p><strong>Epsilon {spent} of {allowed} is spent</strong>, with delta {delta}. Each released statistic
has noise added, and epsilon limits what all of a year's releases can tell about any one person. When a share is
spent, its questions are refused until the next year.</p>
{bar_chart(bars)}"""


def _tiers(release: Any) -> str:
    if release is None:
        return "<p>No count has been released yet. The <code>releases</code> job makes one each month.</p>"
    cells = release["cells"]
    bars = [
        Bar(
            TIERS.get(c["key"], c["key"]), c["value"], f"{max(c['value'], 0):,.0f} ± {c['margin']:,.0f}", 0, c["margin"]
        )
        for c in cells
    ]
    drowned = sum(cell["value"] for cell in cells) < len(cells) * cells[0]["margin"]
    warning = "<p><strong>With so few people, these figures are mostly noise.</strong></p>" if drowned else ""
    return f"""<p>People who were active in {escape(_month(release))}, each under one tier. The counts
are noisy on purpose: 19 times in 20, the true one lies on the line. A count below zero is shown as zero.</p>
{bar_chart(bars)}{warning}"""


def _erasures(months: Any) -> str:
    if not (total := sum(month["count"] for month in months)):
        return "<p><strong>None</strong> in this year.</p>"
    bars = [Bar(f"{date.fromisoformat(month['month']):%B}", month["count"], f"{month['count']:,}") for month in months]
    return f"""<p><strong>{total:,} {"account" if total == 1 else "accounts"} erased</strong>, each checked and given a
signed receipt. These counts are exact.</p>
{bar_chart(bars)}"""


def _ledger(releases: Any) -> str:
    if not releases:
        return "<p>Nothing was released in this year.</p>"
    rows = ((each["releasedOn"], each["question"], _month(each), each["budget"], each["epsilon"]) for each in releases)
    return _table(("Released", "Question", "About", "Budget", "Epsilon"), rows)


def _audit(result: Any) -> str:
    if result is None:
        return "<p>No audit was recorded in this year. <code>pocketsoc audit</code> makes one.</p>"
    figures = result["figures"]
    failed, unshown = (sum(bool(figure[name]) for figure in figures) for name in ("failed", "notMeasured"))
    return f"""<p>On {escape(result["day"])} we tried to undo our own de-identification of the data from
{date.fromisoformat(result["month"]):%B %Y}. <strong>Of {len(figures)} checks, {failed} went past their limit and
{unshown} have no figure.</strong> Chance is what blind guessing would score, and a limit is how far above chance we let
a rate be. Rates are rounded up. A low rate shows that these attempts failed, not that every attempt would.</p>
{_table(("Data", "Check", "Rate", "Chance", "Limit", "Result"), map(_audit_row, figures))}"""


def _audit_row(figure: Any) -> tuple[str, ...]:
    rate, chance = ("" if figure[name] is None else f"{figure[name]:.0%}" for name in ("rate", "chance"))
    limit, passed = ("None", "") if figure["limit"] is None else (f"+{figure['limit']:.0%}", "Passed")
    result = "Past the limit" if figure["failed"] else (figure["notMeasured"] or passed).capitalize()
    return figure["source"].title(), figure["about"], rate, chance, limit, result


def _table(columns: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    head = "".join(f'<th scope="col">{name}</th>' for name in columns)
    body = "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in rows)
    return f'<div class="ledger"><table><tr>{head}</tr>{body}</table></div>'


def _month(release: Any) -> str:
    return f"{date.fromisoformat(release['month']):%B %Y}" + (" (in part)" if release["partial"] else "")
