"""A tally sums each change by deletion, by trial and by length, and those sums must agree.

Unlike recomputing a sample, this reaches every trial and every deletion, and costs next to nothing.
"""

import math
from fractions import Fraction

import numpy as np

from ..backends.protocol import Engine
from ..errors import VerificationError
from ..graph import DeletionKind, weights_or_ones
from ..results import Sensitivity
from ..trials.deletions import Deletions
from ..trials.listeners import PopulationHistogram
from ..trials.tally import CHANGES, EACH_CHANGES, IN_USE, MATCHED, SQUARES, Tally
from .metrics import Metric


def failure(engine: Engine, fault: str, place: str = "") -> VerificationError:
    return VerificationError(
        f"the {engine.backend} backend failed its check at seed {engine.seed}{place}: {fault}"
    )


def is_close(found: float, expected: float, slack: float = 0) -> bool:
    return math.isclose(found, expected, rel_tol=1e-6, abs_tol=slack + 1e-300)


def _require(engine: Engine, holds: dict[str, bool], otherwise: str) -> None:
    for what, agrees in holds.items():
        if not agrees:
            raise failure(engine, f"{what} {otherwise}")


def check_sums(engine: Engine, metric: Metric, deletions: Deletions, tally: Tally) -> None:
    table, lengths = np.einsum("ij->j", tally.sums).tolist(), tally.histogram.items()
    holds = {
        "the table and the average": table[EACH_CHANGES] == [m.total for m in tally.totals],
        "the table and the distribution": (
            table[CHANGES] == sum(k * count for k, count in lengths)
            and table[SQUARES] == sum(k * k * count for k, count in lengths)
            and _population_histogram_agrees(deletions, tally)
        ),
        "the changed pairs and their count": not tally.listeners or tally.traced == table[CHANGES],
        "the weighted table and the average": _weighted_table_agrees(metric, tally),
    }
    if tally.knows_in_use:
        in_table = table[IN_USE], table[MATCHED]
        holds["the table and the pairs in use"] = tally.in_use.totals == in_table
    if deletions.numbers is None and tally.needs_sizes:  # then the table holds every matching
        in_use = deletions.kind.per_pair * tally.sizes[-1].total
        holds["the table and the size"] = table[MATCHED] == in_use
        holds["the table and the weight"] = _weight_agrees(engine, deletions, tally)
    _require(engine, holds, "do not add up to the same")


def _population_histogram_agrees(deletions: Deletions, tally: Tally) -> bool:
    for spread in tally.listeners:
        if isinstance(spread, PopulationHistogram):
            in_table = spread.parts_of(deletions) @ tally.sums[:, CHANGES].astype(float)
            return is_close(sum(k * parts for k, parts in spread.counts.items()), in_table)
    return True


def _weighted_table_agrees(metric: Metric, tally: Tally) -> bool:
    if (columns := metric.columns(tally)) is None:
        return True
    per_trial = Fraction(metric.totals(tally).total, tally.trials)
    return is_close(float(columns[:, 0].sum()), float(per_trial))


def _weight_agrees(engine: Engine, deletions: Deletions, tally: Tally) -> bool:
    if not tally.digits or deletions.kind is not DeletionKind.EDGES:
        return True
    weights = weights_or_ones(engine.graph)
    scale = float(np.abs(weights).max(initial=0)) or 1.0
    parts = weights / scale * tally.sums[:, MATCHED]
    tallied = tally.weights.total * tally.digits.unit / Fraction(scale)
    return is_close(float(parts.sum()), float(tallied), 1e-9 * float(np.abs(parts).sum()))


def check_figures(engine: Engine, result: Sensitivity) -> None:
    """The same for the finished figures, as users will read them."""
    table, spread, trials = result.table, result.distribution, result.trials
    if not len(table):
        return
    average = float((table.mean_change * (table.stands_for / result.population)).sum())
    holds = {"the table and the average": is_close(average, result.average.mean)}
    if result.metric == "count" and not table._is_uneven:
        changes, squares = (sum(k**power * n for k, n in spread.counts.items()) for power in (1, 2))
        variances = np.nan_to_num(table.standard_error**2) * (trials - 1)
        holds["the distribution and the average"] = is_close(changes / spread.total, average)
        holds["the distribution and the standard errors"] = is_close(
            squares / trials, float((variances + table.mean_change**2).sum())
        )
    _require(engine, holds, "do not agree")
