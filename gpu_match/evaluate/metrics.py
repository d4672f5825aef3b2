"""How a change is measured: by counting pairs, which backends do, or by weighing their traces."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Self, cast, get_args

import numpy as np
from numpy.typing import NDArray

from ..backends.protocol import Engine
from ..errors import InputError, one_of
from ..graph import DeletionKind, Graph, edge_name, usable_weights
from ..names import MetricName
from ..trials.deletions import Deletions
from ..trials.progress import Advance
from ..trials.real_sums import RealSums
from ..trials.tally import CHANGES, Moments, Tally


class Metric:
    """Counting."""

    name = "count"
    steps_per_change = 0  # as in Costs

    def __init__(self, graph: Graph) -> None:
        self.graph, self.ceiling = graph, float(graph.vertex_count)

    def tally(self, deletions: Deletions, stages: int, watched: Iterable[int] = ()) -> Tally:
        return Tally.empty(len(deletions), stages, watched)

    def run(
        self, engine: Engine, trials: range, deletions: Deletions, into: Tally, advance: Advance
    ) -> None:
        try:
            engine.tally(trials, deletions, into, advance)
        except OutOfRangeError as error:
            raise error.explain(self, deletions) from None

    def scores(self, tally: Tally) -> NDArray[Any]:
        """Per deletion, something that adds up over trials and ranks them."""
        return tally.sums[:, CHANGES]

    def totals(self, tally: Tally) -> Moments:
        return tally.totals[-1]

    def columns(self, tally: Tally) -> NDArray[np.float64] | None:
        """Each deletion's mean and standard error, unless the tally's counts give them."""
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

    def tally(self, deletions: Deletions, stages: int, watched: Iterable[int] = ()) -> Tally:
        return Tally.empty(
            len(deletions), stages, watched, [Weighed(self.weights, self._divisors(deletions))]
        )

    def scores(self, tally: Tally) -> NDArray[Any]:
        return self.columns(tally)[:, 0] * tally.trials

    def totals(self, tally: Tally) -> Moments:
        return cast(Weighed, tally.listeners[0]).totals

    def columns(self, tally: Tally) -> NDArray[np.float64]:
        weighed, trials = cast(Weighed, tally.listeners[0]), tally.trials
        (sums, power), (squares, squares_power) = weighed.sums.parts(), weighed.squares.parts()
        variance = (
            np.ldexp(squares, squares_power - 2 * power * (sums > 0)) / trials
            - (sums / trials) ** 2
        )
        error = np.sqrt(np.maximum(variance, 0) / max(trials - 1, 1))
        return np.ldexp(np.column_stack([sums / trials, error]), power[:, None])

    def unit(self, totals: Moments) -> float:
        typical = 1.0 if self.name == "normalized" else float(self.weights.max(initial=0))
        return float(totals.squares / totals.total) if totals.total else typical or 1.0

    def worth(self, edge: int, single: Deletions) -> Fraction:
        return Fraction(self.weights[edge]) / Fraction(self._divisors(single)[0] or 1)

    def _divisors(self, deletions: Deletions) -> NDArray[np.float64]:
        if self.name != "normalized":
            return np.ones(len(deletions))
        return self.weights[deletions.numbers_at(np.arange(len(deletions)))]


class OutOfRangeError(InputError):
    """Carries the deletion whose changes overflow, for `explain` to name."""

    def explain(self, metric: Metric, deletions: Deletions) -> InputError:
        if metric.name == "weight":
            return InputError("the weights add up past the largest float; scale them down")
        edge = deletions.numbers_at(np.array(self.args))[0]
        return InputError(
            f"edge {edge_name(metric.graph, edge)} weighs {usable_weights(metric.graph)[edge]:g},"
            " too little to divide its changes by; use --metric weight"
        )


class Weighed:
    """A listener that sums the weight of each deletion's changes."""

    def __init__(self, weights: NDArray[np.float64], divisors: NDArray[np.float64]) -> None:
        """A weight per edge of the graph, and a divisor per deletion."""
        self.weights, self.divisors, self.totals = weights, divisors, Moments()
        self.sums, self.squares = RealSums(len(divisors)), RealSums(len(divisors))

    def add(self, trials: range, rows: NDArray[np.void]) -> None:
        # One order for every backend, since a sum of floats depends on it.
        pairs = rows["trial"].astype(np.int64) << 32 | rows["deletion"]
        order = np.lexsort((rows["edge"], pairs))
        pairs, starts = np.unique(pairs[order], return_index=True)
        deletion = pairs & 0xFFFFFFFF
        with np.errstate(all="ignore"):
            values = np.add.reduceat(self.weights[rows["edge"][order]], starts)
            values /= self.divisors[deletion]
            totals = np.bincount(pairs >> 32, values, len(trials))
        if not np.isfinite(totals).all():
            raise OutOfRangeError(int(deletion[np.argmax(values)]))
        self.totals.add(map(Fraction, totals.tolist()))
        fractions, exponents = np.frexp(values[values > 0])
        self.sums.add(deletion[values > 0], fractions, exponents)
        self.squares.add(deletion[values > 0], fractions**2, 2 * exponents)

    def fresh(self) -> Self:
        return type(self)(self.weights, self.divisors)

    def merge(self, other: Self) -> None:
        self.totals.merge(other.totals)
        self.sums.merge(other.sums)
        self.squares.merge(other.squares)

    def state(self) -> Any:
        return [self.totals.state(), *vars(self.sums).values(), *vars(self.squares).values()]

    def restore(self, state: Any) -> None:
        self.totals.restore(state[0])
        self.sums.top, self.sums.digits, self.squares.top, self.squares.digits = state[1:]


def choose_metric(name: str, graph: Graph, kind: DeletionKind) -> Metric:
    if one_of("metric", name, get_args(MetricName)) == "count":
        return Metric(graph)
    if name == "normalized" and kind is not DeletionKind.EDGES:
        raise InputError("metric normalized divides by the deleted edge's weight; delete edges")
    return WeightMetric(graph, name)
