"""How a change is measured: by counting pairs, which backends do, or by weighing their traces."""

import math
from fractions import Fraction
from typing import Any, cast, get_args

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, one_of
from ..graph import DeletionKind, Graph, usable_weights
from ..names import MetricName
from ..trials.deletions import Deletions
from ..trials.moments import Moments, RatioMoments
from ..trials.tally import CHANGES, IN_USE, Tally
from ..trials.trace import Listener
from ..trials.weighed import Weighed


class Metric:
    """Counting."""

    name = "count"
    steps_per_change = 0  # as in Costs

    def __init__(self, graph: Graph) -> None:
        self.graph, self.ceiling = graph, float(graph.vertex_count)

    def listeners(self, deletions: Deletions) -> list[Listener]:
        """What a tally needs for this metric. They come first among its listeners."""
        return []

    def scores(self, tally: Tally) -> NDArray[Any]:
        """Per deletion, something that adds up over trials and ranks them."""
        return tally.sums[:, CHANGES]

    def totals(self, tally: Tally) -> Moments:
        return tally.totals[-1]

    def in_use(self, tally: Tally) -> tuple[RatioMoments, NDArray[np.float64]]:
        """For deletions that were in the matching: by trial, and as each one's mean per trial."""
        return tally.in_use, tally.sums[:, IN_USE] / tally.trials

    def columns(self, tally: Tally) -> NDArray[np.float64] | None:
        """Each deletion's mean and standard error, unless the tally's counts give them."""
        return None

    def foreseen(
        self, tally: Tally, deletions: Deletions, unit: float
    ) -> NDArray[np.float64] | None:
        """Each row's sum of squares and of cubes, had its changes hit edges at random.

        A sample seldom meets the heaviest edges, and its own spread then says too little.
        """
        return None

    def unit(self, totals: Moments) -> float:
        """The size of one change."""
        return 1.0

    def worth(self, edge: int, single: Deletions) -> int | Fraction:
        return 1


class WeightMetric(Metric):
    steps_per_change = 50

    def __init__(self, graph: Graph, name: str) -> None:
        self.graph, self.name, self.ceiling = graph, name, math.inf
        self.weights = np.abs(usable_weights(graph))

    def listeners(self, deletions: Deletions) -> list[Listener]:
        return [Weighed(len(deletions), self.name == "normalized")]

    def scores(self, tally: Tally) -> NDArray[Any]:
        return self.columns(tally)[:, 0] * tally.trials

    def totals(self, tally: Tally) -> Moments:
        return cast(Weighed, tally.listeners[0]).totals

    def in_use(self, tally: Tally) -> tuple[RatioMoments, NDArray[np.float64]]:
        weighed = cast(Weighed, tally.listeners[0])
        sums, power = weighed.in_use_sums.parts()
        return weighed.in_use, np.ldexp(sums / tally.trials, power)

    def columns(self, tally: Tally) -> NDArray[np.float64]:
        weighed, trials = cast(Weighed, tally.listeners[0]), tally.trials
        (sums, power), (squares, squares_power) = weighed.sums.parts(), weighed.squares.parts()
        variance = (
            np.ldexp(squares, squares_power - 2 * power * (sums > 0)) / trials
            - (sums / trials) ** 2
        )
        error = np.sqrt(np.maximum(variance, 0) / max(trials - 1, 1))
        return np.ldexp(np.column_stack([sums / trials, error]), power[:, None])

    def foreseen(self, tally: Tally, deletions: Deletions, unit: float) -> NDArray[np.float64]:
        top, own = self.weights.max(initial=0), self._divisors(deletions)
        with np.errstate(all="ignore"):
            scale, changes = top / unit / own, tally.sums[:, CHANGES]
            powers = [changes * scale**k * np.mean((self.weights / top) ** k) for k in (2, 3)]
        return np.where(changes > 0, powers, 0)

    def unit(self, totals: Moments) -> float:
        typical = 1.0 if self.name == "normalized" else float(self.weights.max(initial=0))
        return float(totals.squares / totals.total) if totals.total else typical or 1.0

    def worth(self, edge: int, single: Deletions) -> Fraction:
        return Fraction(self.weights[edge]) / Fraction(self._divisors(single)[0] or 1)

    def _divisors(self, deletions: Deletions) -> NDArray[np.float64]:
        if self.name != "normalized":
            return np.ones(len(deletions))
        return self.weights[deletions.numbers_at(np.arange(len(deletions)))]


def choose_metric(name: str, graph: Graph, kind: DeletionKind) -> Metric:
    if one_of("metric", name, get_args(MetricName)) == "count":
        return Metric(graph)
    if name == "normalized" and kind is not DeletionKind.EDGES:
        raise InputError("metric normalized divides by the deleted edge's weight; delete edges")
    return WeightMetric(graph, name)
