"""The noise. OpenDP derives each sensitivity, finds the least scale that meets the price, and draws the samples."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from shared.core.models import Model

DELTA = Decimal("0.00001")
ALPHA = 0.05
STEPS_IN_A_UNIT = 100
"""A measure is summed in whole hundredths, since a sum of floats has rounding to account for."""


class Cell(Model):
    key: str
    value: float | None
    """A count can be below zero. Raising it to zero is the reader's choice, since that biases sums."""
    margin: float | None = None
    """The noise lies within this, either way, 19 times in 20."""


def _opendp() -> Any:
    import opendp.prelude as dp  # Slow to import, and a repeated question needs none of it.

    dp.enable_features("contrib")
    return dp


def _at_most(price: Decimal) -> float:
    """The nearest float may be a hair above what the ledger is charged."""
    nearest = float(price)
    return nearest if Decimal(nearest) <= price else math.nextafter(nearest, 0)


def laplace_histogram(keys: Sequence[str], per_person: int, epsilon: Decimal) -> tuple[Any, float]:
    """A measurement of values of which one person gives at most `per_person`, and its scale."""
    dp = _opendp()
    rows = dp.vector_domain(dp.atom_domain(T=str)), dp.symmetric_distance()
    counts = rows >> dp.t.then_count_by_categories(list(keys), null_category=False, TOA="i64", MO="L1Distance<i64>")

    def with_noise(scale: float) -> Any:
        return counts >> dp.m.then_laplace(scale)

    scale = dp.binary_search_param(with_noise, d_in=per_person, d_out=_at_most(epsilon), T=float)
    return with_noise(scale), scale


def gaussian_count_and_sum(highest: int, epsilon: Decimal) -> tuple[Any, float]:
    """A measurement of one whole number a person, and the count's scale. The sum's is `highest` times that."""
    dp = _opendp()
    rows = dp.vector_domain(dp.atom_domain(T="i64")), dp.symmetric_distance()
    count, total = rows >> dp.t.then_count(), rows >> dp.t.then_clamp((0, highest)) >> dp.t.then_sum()

    def with_noise(scale: float) -> Any:
        both = [count >> dp.m.then_gaussian(scale), total >> dp.m.then_gaussian(scale * highest)]
        return dp.c.make_fix_delta(dp.c.make_zCDP_to_approxDP(dp.c.make_composition(both)), _at_most(DELTA))

    scale = dp.binary_search(lambda scale: with_noise(scale).map(1)[0] <= _at_most(epsilon), bounds=(1.0, 1e6))
    return with_noise(scale), scale


def noisy_counts(values: list[str], keys: Sequence[str], per_person: int, epsilon: Decimal) -> list[Cell]:
    """Every key gets a cell and no other value does, so the cells that appear say nothing."""
    measurement, scale = laplace_histogram(keys, per_person, epsilon)
    margin = math.ceil(_opendp().discrete_laplacian_scale_to_accuracy(scale, ALPHA))
    return [Cell(key=key, value=count, margin=margin) for key, count in zip(keys, measurement(values), strict=True)]


def noisy_mean(values: Sequence[float], highest: int, epsilon: Decimal) -> list[Cell]:
    """There is no mean while the noisy count of people cannot be told from none."""
    measurement, scale = gaussian_count_and_sum(highest * STEPS_IN_A_UNIT, epsilon)
    people, steps = measurement([round(value * STEPS_IN_A_UNIT) for value in values])
    total, margin = steps / STEPS_IN_A_UNIT, math.ceil(_opendp().gaussian_scale_to_accuracy(scale, ALPHA))
    return [
        Cell(key="people", value=people, margin=margin),
        Cell(key="sum", value=total, margin=margin * highest),
        Cell(key="mean", value=min(max(total / people, 0), highest) if people > margin else None),
    ]
