"""95% intervals for the mean of skewed counts. docs/statistics.md gives the reasoning."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ..results import DeletionTable, Estimate
from ..trials.tally import Moments

_Z = 1.959963984540054
_SMALL_T = (12.706204736, 4.302652730, 3.182446305, 2.776445105, 2.570581836)


@dataclass(frozen=True)
class _Spread:
    """The sampling distribution of a mean."""

    variance: float
    third_moment: float
    freedom: float

    def __add__(self, other: "_Spread") -> "_Spread":
        variance = self.variance + other.variance
        weights = self.variance**2 / self.freedom + other.variance**2 / other.freedom
        freedom = variance**2 / weights if weights else self.freedom  # Satterthwaite's
        return _Spread(variance, self.third_moment + other.third_moment, freedom)


def student_t(freedom: float) -> float:
    """The 97.5% point of Student's t. Importing SciPy for it would take a third of a short run."""
    if freedom < len(_SMALL_T) + 1:
        return _SMALL_T[max(int(freedom), 1) - 1]
    z = _Z
    expansion = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return z + sum(term / freedom**power for power, term in enumerate(expansion, 1))


def estimate_mean(
    moments: Moments, ceiling: float, exact: bool, per: int = 1, unit: float = 1.0
) -> Estimate:
    """The mean of the values divided by `per`, which lies between 0 and `ceiling`.

    `exact` says that the algorithm is deterministic, so that every trial would be the same. `unit`
    is the size of one change, in which the work is done to keep weights within range.
    """
    mean = float(moments.total / (moments.count * per))
    if exact:
        return Estimate(mean, mean, mean)
    if moments.count < 2:
        return Estimate(mean, 0.0, float(ceiling))
    spread = _across_trials(moments, per * Fraction(unit))
    return _interval(mean, spread, 1 / (moments.count * per), ceiling, unit)


def estimate_average(
    totals: Moments,
    table: DeletionTable,
    population: int,
    ceiling: float,
    exact: bool,
    unit: float = 1.0,
) -> Estimate:
    """The mean over `population` deletions, of which the table may hold only a random sample."""
    count, trials = len(table), totals.count
    if count == 0:
        return Estimate(0.0, 0.0, 0.0)
    if count == population or (trials < 2 and not exact):
        return estimate_mean(totals, ceiling, exact, count, unit)
    mean = float(totals.total / (trials * count))
    if count < 2:
        return Estimate(mean, 0.0, float(ceiling))
    over_trials = _Spread(0.0, 0.0, 1) if exact else _across_trials(totals, count * Fraction(unit))
    deviations, errors = (table.mean_change - mean) / unit, table.standard_error / unit
    spread = _across_deletions(deviations, errors, over_trials.variance, population) + over_trials
    return _interval(mean, spread, 1 / (trials * count), ceiling, unit)


def _across_trials(moments: Moments, per: Fraction) -> _Spread:
    n, total = moments.count, moments.total
    second = n * moments.squares - total**2
    third = n**2 * moments.cubes - 3 * n * total * moments.squares + 2 * total**3
    return _Spread(float(second / (n**2 * (n - 1) * per**2)), float(third / (n**5 * per**3)), n - 1)


def _across_deletions(
    deviations: NDArray[np.float64],
    errors: NDArray[np.float64],
    over_trials: float,
    population: int,
) -> _Spread:
    """What choosing the deletions adds, from a two-way analysis of variance."""
    count, between = len(deviations), math.fsum(deviations**2)
    # The spread across trials already holds the noise of single (trial, deletion) pairs.
    noise = math.fsum(errors**2) - count * over_trials
    unseen = 1 - count / population
    variance = unseen * max(between - noise, 0.0) / (count - 1) / count
    if not (variance and between):
        return _Spread(0.0, 0.0, count - 1)
    skew = math.fsum(deviations**3) / between * (2 * unseen - 1) / count
    return _Spread(variance, variance * skew, count - 1)


def _interval(mean: float, spread: _Spread, step: float, ceiling: float, unit: float) -> Estimate:
    """A score interval in which the variance moves with the mean, as the skew says it does.

    `step` is how far one more change would move the mean. It sets the width when every trial
    agreed, since a rare outcome may simply not have come up yet.
    """
    t = student_t(spread.freedom)
    if spread.variance:
        shift = t * t * spread.third_moment / spread.variance / 2
        half = math.sqrt(shift * shift + t * t * spread.variance)
    else:
        shift, half = 0.0, t * t * step
    low, high = mean + (shift - half) * unit, mean + (shift + half) * unit
    return Estimate(max(mean, 0.0), max(low, 0.0), max(min(high, float(ceiling)), 0.0))
