"""The listener behind the weighted metrics."""

from fractions import Fraction
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..graph import DeletionKind, edge_name, weights_or_ones
from .moments import Moments, RatioMoments
from .real_sums import RealSums
from .trace import Trace


class Weighed:
    """Sums the weight of each deletion's changes, divided by its own if `normalized`."""

    def __init__(self, deletions: int, normalized: bool) -> None:
        self.deletions, self.normalized = deletions, normalized
        self.totals, self.in_use = Moments(), RatioMoments()  # per trial, as in a Tally
        self.sums, self.squares, self.in_use_sums = (RealSums(deletions) for _ in range(3))

    def add(self, trace: Trace) -> None:
        # One order for every backend, since a sum of floats depends on it.
        jobs = trace.rows["trial"].astype(np.int64) << 32 | trace.rows["deletion"]
        order = np.lexsort((trace.rows["edge"], jobs))
        rows, weights = trace.rows[order], weights_or_ones(trace.graph)
        starts = np.unique(jobs[order], return_index=True)[1]
        trial, deletion = rows["trial"][starts], rows["deletion"][starts]
        with np.errstate(all="ignore"):
            values = np.add.reduceat(np.abs(weights[rows["edge"]]), starts)
            if self.normalized:
                values /= np.abs(weights[trace.deletions.numbers_at(deletion)])
            totals = np.bincount(trial, values, len(trace.trials))
        if not np.isfinite(totals).all():
            raise self._out_of_range(trace, deletion[[np.argmax(values)]])
        self.totals.add(map(Fraction, totals.tolist()))

        used = np.logical_or.reduceat(_is_the_deleted_pair(trace, rows), starts)
        counts = np.bincount(trial[used], minlength=len(trace.trials))
        used_totals = np.bincount(trial[used], values[used], len(trace.trials))
        self.in_use.add(zip(map(Fraction, used_totals.tolist()), counts.tolist(), strict=True))

        deletion, used = deletion[values > 0], used[values > 0]
        fractions, exponents = np.frexp(values[values > 0])
        self.sums.add(deletion, fractions, exponents)
        self.squares.add(deletion, fractions**2, 2 * exponents)
        self.in_use_sums.add(deletion[used], fractions[used], exponents[used])

    def _out_of_range(self, trace: Trace, position: NDArray[Any]) -> InputError:
        if not self.normalized:
            return InputError("the weights add up past the largest float; scale them down")
        (edge,) = trace.deletions.numbers_at(position)
        return InputError(
            f"edge {edge_name(trace.graph, edge)} weighs {weights_or_ones(trace.graph)[edge]:g},"
            " too little to divide its changes by; use --metric weight"
        )

    def fresh(self) -> Self:
        return type(self)(self.deletions, self.normalized)

    def merge(self, other: Self) -> None:
        for mine, theirs in zip(self._parts(), other._parts(), strict=True):
            mine.merge(theirs)

    def state(self) -> Any:
        return [part.state() for part in self._parts()]

    def restore(self, state: Any) -> None:
        for part, saved in zip(self._parts(), state, strict=True):
            part.restore(saved)

    def _parts(self) -> list[Any]:
        return [self.totals, self.sums, self.squares, self.in_use, self.in_use_sums]


def _is_the_deleted_pair(trace: Trace, rows: NDArray[np.void]) -> NDArray[np.bool_]:
    """The deleted edge, or an edge at the deleted vertex, changes only by being lost."""
    deleted = trace.deletions.numbers_at(rows["deletion"])
    if trace.deletions.kind is DeletionKind.EDGES:
        return np.asarray(rows["edge"] == deleted)
    return np.asarray((trace.graph.edges[rows["edge"]] == deleted[:, None]).any(axis=1))
