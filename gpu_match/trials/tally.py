"""Sums over trials. They are exact integers, so the order of adding them never shows."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .moments import Moments, RatioMoments
from .trace import Listener, Trace
from .weight_digits import WeightDigits, whole_numbers

# The columns of Tally.sums, as in kernels/tally.h. The last two repeat for each stage.
MATCHED, IN_USE, CHANGES, SQUARES = 0, 1, -2, -1
EACH_CHANGES, EACH_SQUARES = slice(2, None, 2), slice(3, None, 2)

Seen = dict[str, Any]  # what one trial gave, by name


def sum_columns(stages: int) -> int:
    return 2 + 2 * stages


@dataclass
class Tally:
    sums: NDArray[np.uint64]  # a row per deletion
    sizes: list[Moments]  # per stage, of each trial's matching
    totals: list[Moments]  # per stage, of each trial's changes over all deletions
    watched: dict[int, Seen]  # the few trials that will be verified; empty until they have run
    listeners: Sequence[Listener]
    needs_sizes: bool  # if not, every size counts as 0, and a backend need not match the graph
    digits: WeightDigits | None  # if each trial's matching is to be weighed
    histogram: Counter[int] = field(default_factory=Counter)  # of changes, without the zeros
    weights: Moments = field(default_factory=Moments)  # of the matchings, in units of `digits`
    # Of each trial's deletions that were in its matching: their changes, and their number.
    in_use: RatioMoments = field(default_factory=RatioMoments)
    traced: int = 0  # the changes that the listeners were told of

    @classmethod
    def empty(
        cls,
        deletions: int,
        stages: int = 1,
        watched: Iterable[int] = (),
        listeners: Sequence[Listener] = (),
        needs_sizes: bool = True,
        digits: WeightDigits | None = None,
    ) -> Self:
        sizes, totals = ([Moments() for _ in range(stages)] for _ in range(2))
        sums = np.zeros((deletions, sum_columns(stages)), np.uint64)
        unseen: dict[int, Seen] = {trial: {} for trial in watched}
        return cls(sums, sizes, totals, unseen, listeners, needs_sizes, digits)

    def fresh(self, deletions: int, watched: Iterable[int] = ()) -> Self:
        """An empty one that asks for the same."""
        listeners = [listener.fresh() for listener in self.listeners]
        return self.empty(deletions, self.stages, watched, listeners, self.needs_sizes, self.digits)

    @property
    def trials(self) -> int:
        return self.sizes[0].count

    @property
    def stages(self) -> int:
        return len(self.sizes)

    @property
    def knows_in_use(self) -> bool:
        """Not if some of its trials came from a checkpoint of format 1."""
        return self.in_use.count == self.trials

    @property
    def trial_columns(self) -> int:
        """Of the rows that `add_trials` takes."""
        return 2 + 2 * self.stages + (self.digits.places if self.digits else 0)

    def merge(self, other: "Tally") -> None:
        self.add_deletions(slice(None), other)
        self.traced += other.traced
        for mine, theirs in zip(self._parts(), other._parts(), strict=True):
            mine.merge(theirs)
        self.watched.update({trial: seen for trial, seen in other.watched.items() if seen})

    def state(self) -> dict[str, Any]:
        return {
            "sums": self.sums,
            "histogram": sorted(self.histogram.items()),
            "traced": self.traced,
            "watched": [(trial, seen) for trial, seen in self.watched.items() if seen],
            "parts": [part.state() for part in self._parts()],
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.sums[...], self.traced = state["sums"], state["traced"]
        self.histogram = Counter(dict(state["histogram"]))
        self.watched.update(dict(state["watched"]))
        for part, saved in zip(self._parts(), state["parts"], strict=True):
            part.restore(saved)

    def _parts(self) -> list[Any]:
        return [*self.sizes, *self.totals, self.weights, self.in_use, *self.listeners]

    def add_trials(self, trials: range, rows: NDArray[np.uint64]) -> None:
        """A row each, as Tally::trials in kernels/tally.h. Backends add to `sums` directly."""
        stages = self.stages
        in_use, changes, *columns = rows[:, : 2 + 2 * stages].T.tolist()
        weights = whole_numbers(rows[:, 2 + 2 * stages :]) if self.digits else []
        self._add(trials, columns[stages:], columns[:stages], in_use, changes, weights)

    def add_trace(self, trace: Trace) -> None:
        if not self.listeners:
            return
        self.traced += len(trace.rows)
        for trial in self._watched_among(trace.trials):
            self.watched[trial]["changed pairs"] = trace.digest(trial)
        for listener in self.listeners:
            listener.add(trace)

    def add_histogram(self, counts: NDArray[Any]) -> None:
        for changes in np.flatnonzero(counts).tolist():
            if changes:
                self.histogram[changes] += int(counts[changes])

    def add_deletions(self, positions: slice | NDArray[Any], part: "Tally") -> None:
        """The sums of a tally that had only these deletions. It adds no trials."""
        self.sums[positions] += part.sums
        self.histogram.update(part.histogram)

    def add_trial(self, trial: int, sizes: list[int], weight: int, sums: NDArray[Any]) -> None:
        """One trial, whose own `sums` have been added already."""
        column = sums.sum(axis=0).tolist()
        self._add(
            range(trial, trial + 1),
            [[size] for size in sizes],
            [[total] for total in column[EACH_CHANGES]],
            [column[MATCHED]],
            [column[IN_USE]],
            [weight] if self.digits else [],
        )

    def end_only_trial(self, part: "Tally") -> None:
        """After `add_deletions` for all of them. Any of the parts knows the matching."""
        sizes = [int(moments.total) for moments in part.sizes]
        self.add_trial(0, sizes, int(part.weights.total), self.sums)

    def _add(
        self,
        trials: range,
        sizes: list[list[int]],
        totals: list[list[int]],
        in_use: list[int],
        in_use_changes: list[int],
        weights: list[int],
    ) -> None:
        """Each innermost list has a value per trial."""
        if not self.needs_sizes:
            sizes = [[0] * len(trials)] * self.stages
        for moments, values in zip(self.sizes + self.totals, sizes + totals, strict=True):
            moments.add(values)
        self.in_use.add(zip(in_use_changes, in_use, strict=True))
        self.weights.add(weights)
        for trial in self._watched_among(trials):
            place = trial - trials.start
            self.watched[trial] |= {
                "size": sizes[-1][place],
                "changes": totals[-1][place],
                "phases": [values[place] for values in sizes[:-1] + totals[:-1]],
                "pairs in use": [in_use[place], in_use_changes[place]],
                "weight": weights[place] if weights else None,
            }

    def _watched_among(self, trials: range) -> list[int]:
        if len(trials) < len(self.watched):
            return [trial for trial in trials if trial in self.watched]
        return [trial for trial in self.watched if trial in trials]
