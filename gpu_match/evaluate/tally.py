"""Sums over trials. They are exact integers, so the order of adding them never shows."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

# The columns of Tally.sums, as in kernels/tally.h.
MATCHED, CHANGES, SQUARES = range(3)


@dataclass
class Moments:
    """The power sums of a series of whole numbers."""

    count: int = 0
    total: int = 0
    squares: int = 0
    cubes: int = 0

    def add(self, values: Iterable[int]) -> None:
        for value, times in Counter(values).items():
            self.count += times
            self.total += times * value
            self.squares += times * value**2
            self.cubes += times * value**3


@dataclass
class Tally:
    sums: NDArray[np.uint64]  # a row per deletion
    histogram: Counter[int] = field(default_factory=Counter)  # of changes, without the zeros
    sizes: Moments = field(default_factory=Moments)  # of each trial's matching
    totals: Moments = field(default_factory=Moments)  # of each trial's changes over all deletions
    # The size and the total of the few trials that will be verified; None until they have run.
    watched: dict[int, tuple[int, int] | None] = field(default_factory=dict)

    @classmethod
    def empty(cls, deletions: int, watched: Iterable[int] = ()) -> Self:
        return cls(np.zeros((deletions, 3), np.uint64), watched=dict.fromkeys(watched))

    @property
    def trials(self) -> int:
        return self.sizes.count

    def add_trials(self, trials: range, sizes: NDArray[Any], totals: NDArray[Any]) -> None:
        """The per-trial part of a chunk, whose backend adds to `sums` itself."""
        self.sizes.add(sizes.tolist())
        self.totals.add(totals.tolist())
        for trial in self.watched:
            if trial in trials:
                place = trial - trials.start
                self.watched[trial] = int(sizes[place]), int(totals[place])

    def add_histogram(self, counts: NDArray[Any]) -> None:
        for changes in np.flatnonzero(counts).tolist():
            if changes:
                self.histogram[changes] += int(counts[changes])

    def add_trial(
        self, trial: int, size: int, matched: Sequence[bool], changes: Sequence[int]
    ) -> None:
        """One whole trial, with a value per deletion."""
        counts = np.array(changes, np.uint64)
        self.sums += np.column_stack([np.array(matched, np.uint64), counts, counts * counts])
        self.add_histogram(np.bincount(counts.astype(np.intp)))
        self.add_trials(range(trial, trial + 1), np.array([size]), np.array([counts.sum()]))
