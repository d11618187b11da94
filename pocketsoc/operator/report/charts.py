"""Bar charts. Labels are HTML and only the bars are SVG, so text keeps its size on a narrow screen."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape


@dataclass(frozen=True)
class Bar:
    label: str
    value: float
    shown: str
    track: float = 0
    """The length of a pale bar behind it."""
    margin: float = 0


def bar_chart(bars: Sequence[Bar]) -> str:
    longest = max(1e-9, *(max(bar.track, bar.value + bar.margin) for bar in bars))
    rows = (
        f'<tr><th scope="row">{escape(bar.label)}</th><td>{_drawn(bar, longest)}</td><td>{escape(bar.shown)}</td></tr>'
        for bar in bars
    )
    return f'<table class="chart">{"".join(rows)}</table>'


def _drawn(bar: Bar, longest: float) -> str:
    def at(value: float) -> str:
        return f"{100 * max(value, 0) / longest:.2f}%"

    shapes = [
        f'<rect class="track" width="{at(bar.track)}" height="18" rx="3"/>',
        f'<rect class="bar" width="{at(bar.value)}" height="18" rx="3"/>',
    ]
    if bar.margin:
        low, high = at(bar.value - bar.margin), at(bar.value + bar.margin)
        shapes.append(f'<line x1="{low}" x2="{high}" y1="9" y2="9"/>')
        shapes += (f'<line x1="{end}" x2="{end}" y1="4" y2="14"/>' for end in (low, high))
    return f'<svg width="100%" height="18" aria-hidden="true">{"".join(shapes)}</svg>'
